// Sync's own tables. They lie in the application's database, so that they share its transactions.
import { CuecardError } from '../../base/errors.ts';
import type { Database, Dialect } from '../database/database.ts';
import { Documents } from './documents.ts';

const FORMAT = 1;

export async function prepareTables(
  database: Database,
  withLock: (work: () => Promise<void>) => Promise<void>,
): Promise<void> {
  const documents = new Documents(database);
  const formatFound = async (): Promise<number | undefined> =>
    (await database.dialect.describe(database, 'cuecard_sync_state')) && documents.find('format', '');

  if (!(await formatFound())) {
    await withLock(async () => {
      if (await formatFound()) return;

      for (const statement of statementsFor(database.dialect)) await database.native(statement);
      await documents.add('salt', '', crypto.randomUUID());
      await documents.add('format', '', FORMAT);
    });
  }

  if (((await formatFound()) ?? FORMAT) > FORMAT)
    throw new CuecardError('store_too_new', "A newer version of Cuecard has written sync's tables. Upgrade this one.");
}

/** Each statement is idempotent, because MySQL cannot roll back DDL if the process dies halfway. */
function statementsFor({ name: dialect, types }: Dialect): string[] {
  const [word, text] = [`${types.word} NOT NULL`, types.text];

  function table(name: string, columns: string[], key: string, index?: string): string[] {
    const full = `cuecard_sync_${name}`;
    const isInline = index && dialect === 'MySQL';
    const parts = [...columns, ...(key ? [`PRIMARY KEY (${key})`] : []), ...(isInline ? [`INDEX (${index})`] : [])];

    return [
      `CREATE TABLE IF NOT EXISTS ${full} (${parts.join(', ')}) ${key && types.keyed} ${types.table}`,
      ...(index && !isInline ? [`CREATE INDEX IF NOT EXISTS ${full}_order ON ${full} (${index})`] : []),
    ];
  }

  const entry = [`stream ${word}`, `kind ${word}`, `old_row ${text}`, `new_row ${text}`, 'made_at bigint NOT NULL'];
  const setAside = [`record ${word}`, `problem ${text}`, 'attempts integer', 'retry_at bigint'];
  const kept = [
    `row_key ${text}`,
    `sent ${word}`,
    `held ${word}`,
    'version bigint',
    'made_at bigint',
    'written bigint',
  ];

  return [
    ...table('state', [`kind ${word}`, `name ${word}`, `body ${text}`], 'kind, name'),
    ...table('outbox', [`id ${types.serial}`, ...entry, `via ${text}`], '', 'stream, id'),
    ...table('aside', [...entry, ...setAside], 'stream, record', 'retry_at'),
    ...table('assignments', [`stream ${word}`, `record ${types.identity} NOT NULL`], 'stream, record'),
    ...table('ledger', [`link ${word}`, `record ${word}`, `origin ${word}`, ...kept], 'link, record'),
  ];
}
