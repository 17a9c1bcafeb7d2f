// Making values secret in a run's journal and record.

import { fieldsToJson } from '../../base/json.ts';
import type { LoadedCommand } from '../../command/load.ts';
import { inputsOf, type ResolvedInput } from '../../command/resolve.ts';
import { textsIn } from '../model/secrets.ts';
import type { Writer } from './writer.ts';

/** Masks a value's texts from now on, and gives those that were not secret yet. */
export function conceal(writer: Writer, value: unknown): string[] {
  const added = textsIn(value).filter((text) => writer.secrets.add(text));
  for (const secret of added) writer.append({ type: 'secret', value: secret });

  return added;
}

/** As `conceal`, and also in what has been stored already. */
export function concealInThePastToo(writer: Writer, value: unknown): void {
  const added = conceal(writer, value);
  if (added.length === 0) return;

  const { mask } = writer.secrets;
  writer.set({ input: fieldsToJson(writer.row.input, mask), context: fieldsToJson(writer.row.context, mask) });
  for (const secret of added) writer.redact(secret);
}

/** Each secret argument and option, as it was given and as it was parsed. */
export function secretInputs(command: LoadedCommand, { given, values }: ResolvedInput): unknown[] {
  return inputsOf(command).flatMap(({ spec }) => (spec.secret ? [given[spec.name], values[spec.name]] : []));
}
