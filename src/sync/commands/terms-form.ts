import { hasCode } from '../../base/errors.ts';
import { splitList } from '../../base/text.ts';
import { form } from '../../prompt/form/form.ts';
import type { SyncEngine } from '../engine.ts';
import { readMap, type TermChanges } from '../manage/terms.ts';
import type { IfExists, Sync, Terms } from '../state/model.ts';

/** The form's field for each of a sync's terms, where the names differ. */
const FIELDS: Record<string, string> = { targetTable: 'target-table', ifExists: 'if-exists' };
const IF_EXISTS_WORDS = { update: 'Update it', skip: 'Leave it alone', error: 'Set the record aside' };

interface Values extends Record<'target-table' | 'identifier' | 'exclude' | 'map' | 'filter' | 'related', string> {
  'if-exists': IfExists;
  transformer: string | undefined;
  assigned: boolean;
}

/** The form stays open until `check` has passed. */
export async function askTerms(
  { settings, database }: SyncEngine,
  sync: Terms & Pick<Sync, 'source' | 'table' | 'target'>,
  check: (changes: TermChanges) => Promise<unknown>,
): Promise<TermChanges> {
  const isHere = sync.source === settings.platform;
  const columns = isHere ? (await database.dialect.describe(database, sync.table))?.columns : undefined;
  const transformers = Object.keys(settings.transformers);
  const list = (label: string, items: string[], hint: string) =>
    ({ kind: 'text', label, hint, default: items.join(', ') }) as const;

  const values = await form({
    name: 'sync',
    label: `${sync.table} from ${sync.source} to ${sync.target}`,
    hint: columns && `Its columns are ${columns.map(({ name }) => name).join(', ')}.`,
    fields: {
      'target-table': { kind: 'text', label: 'Target table', default: sync.targetTable, required: true },
      identifier: list(
        'Identifier',
        sync.identifier,
        `A unique column. If this is empty, it is the first of ${isHere ? settings.identifiers.join(', ') : "the source's identifiers"}.`,
      ),
      exclude: list('Excluded columns', sync.exclude, 'With commas between them.'),
      map: list(
        'Mappings',
        Object.entries(sync.map).map((pair) => pair.join('=')),
        'Such as mail=email, title=name.',
      ),
      filter: {
        kind: 'textarea',
        label: 'Filter',
        hint: 'One comparison on each line, such as status=active.',
        default: sync.filter.join('\n'),
      },
      related: list('Related tables', sync.related, 'Their rows travel with the row that they point at.'),
      'if-exists': {
        kind: 'select',
        label: 'If the target has such a row of its own',
        options: IF_EXISTS_WORDS,
        default: sync.ifExists,
      },
      transformer: {
        kind: 'suggest',
        label: 'Transformer',
        options: isHere ? transformers : [],
        default: sync.transformer ?? '',
        when: () => !isHere || transformers.length > 0 || sync.transformer,
      },
      assigned: {
        kind: 'checkbox',
        label: 'Send only the records that are assigned to the target',
        default: sync.assigned,
      },
    },
    async validate(given) {
      try {
        return void (await check(changesOf(given)));
      } catch (error) {
        if (!hasCode(error, 'input_invalid', 'sync_conflict')) throw error;

        const [term = ''] = Object.keys(error.fields ?? {});
        const field = FIELDS[term] ?? term;
        return Object.hasOwn(given, field) ? { [field]: error.message } : error.message;
      }
    },
  });

  return changesOf(values);
}

function changesOf(values: Values): TermChanges {
  return {
    targetTable: values['target-table'],
    identifier: splitList(values.identifier),
    exclude: splitList(values.exclude),
    map: readMap(splitList(values.map)),
    filter: splitList(values.filter, '\n'),
    related: splitList(values.related),
    ifExists: values['if-exists'],
    transformer: values.transformer || null,
    assigned: values.assigned,
  };
}
