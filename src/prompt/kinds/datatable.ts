import { quote } from '../../base/wording.ts';
import { type Cell, type Row, tableEvent } from '../../output/table-event.ts';
import { ChoiceList } from '../choices.ts';
import type { ChoiceValue } from '../description.ts';
import type { PromptOptions } from '../options.ts';
import { buildRequest, type FieldRequest, optionsOf, refusePrompt, type Siblings } from '../pipeline.ts';
import { isBlank, Refusal } from '../reading.ts';
import { sendRequest } from '../request.ts';

/** Rows by key, or a list, in which a row's key is its index. */
export type Rows = readonly Row[] | ReadonlyMap<ChoiceValue, Row> | Readonly<Record<string, Row>>;

export type KeyOf<Given> = Given extends readonly unknown[]
  ? number
  : Given extends ReadonlyMap<infer Key, unknown>
    ? Key
    : `${keyof Given & ChoiceValue}`;

export interface DatatableOptions<Given extends Rows = Rows, Result = KeyOf<Given>>
  extends PromptOptions<KeyOf<Given>, Result> {
  headers?: readonly Cell[];
  /** A row is a list of cells, or an object that has the headers as keys. */
  rows: Given;
}

/** Asks for one row of a table, and resolves to its key. */
export function datatable<Given extends Rows, Result = KeyOf<Given>>(
  prompt: DatatableOptions<Given, Result>,
): Promise<NoInfer<Result>> {
  return sendRequest(() => datatableRequest(optionsOf(prompt) as unknown as DatatableOptions));
}

export function datatableRequest(options: DatatableOptions<Rows, unknown>, siblings?: Siblings): FieldRequest {
  return buildRequest<ChoiceValue>(options, siblings, () => {
    const { label, rows: given } = options;
    const entries: [ChoiceValue, Row][] =
      Array.isArray(given) || given instanceof Map ? [...given.entries()] : Object.entries(given ?? {});
    if (entries.length === 0) refusePrompt(label, 'has no rows.');

    const table = tableEvent(
      options.headers ?? [],
      entries.map(([, row]) => row),
    );
    const rows = entries.map(([key], index) => ({ key, cells: table.rows[index] ?? [] }));
    const list = new ChoiceList(
      rows.map(({ key, cells }) => ({ value: key, label: cells[0] })),
      label,
    );

    return {
      keys: { headers: ['list'], rows: ['list', 'object'] },
      describe: (common) => ({
        kind: 'datatable',
        ...common,
        required: true,
        headers: table.headers,
        rows,
        default: list.offered(options.default),
      }),
      read(raw) {
        if (isBlank(raw)) throw new Refusal('Choose one of the rows.');
        if (!list.has(raw)) throw new Refusal(`${quote(raw)} is neither the key nor the first cell of a row.`);
        return list.readOne(raw);
      },
      reread: (key) => list.readOffered(key),
      summarize: (key) =>
        rows
          .find((row) => row.key === key)
          ?.cells.filter(Boolean)
          .join(', ') ?? String(key),
      // A list's key is an index, so a recorded answer holds only while the rows are unchanged.
      identity: Array.isArray(given) ? table.rows : undefined,
    };
  });
}
