// A year of made-up runs, loaded by SQL into a database that Cuecard has set up. Real runs would take half an hour.
import { openSqlite } from '../../scripts/sqlite.js';
import { repeat } from './measure.js';

const YEAR = { start: Date.parse('2024-01-01'), length: 365 * 24 * 60 * 60 * 1000 };
const ALPHABET = '0123456789abcdefghjkmnpqrstvwxyz';
const BATCH = 20_000;
/** How many runs have each rare value, whatever the size. That fills a page, so both sizes give replies of one length. */
const RARE = 80;

function inBase32(number, length) {
  let digits = '';
  for (let rest = number; digits.length < length; rest = Math.floor(rest / 32)) digits = ALPHABET[rest % 32] + digits;

  return digits;
}

/** The nth of `size` runs. The common values go by different primes, so that none depends on another. */
export function pastRun(number, size) {
  const time = YEAR.start + Math.floor((number * YEAR.length) / size);
  const rarity = number % (size / RARE);
  const status = rarity === 1 ? 'cancelled' : number % 11 === 0 ? 'failed' : 'completed';
  const ticket = rarity === 4 ? 'zanzibar' : `order-${(number * 7919) % 1_000_003}`;

  return {
    id: inBase32(time, 9) + inBase32((number * 2_654_435_761) % 32 ** 7, 7),
    command: rarity === 2 ? 'db:restore' : ['deploy', 'report', 'backup'][number % 3],
    status,
    origin: number % 7 === 0 ? 'terminal' : 'web',
    name: rarity === 3 ? 'Grace' : `Person ${number % 13}`,
    at: new Date(time).toISOString(),
    target: `${number % 17 < 5 ? 'staging' : 'production'} ${ticket}`,
    problem: status === 'failed' ? 'The disk is full.' : '',
  };
}

const FIELDS = Object.keys(pastRun(0, RARE));
const SEARCHED = {
  names: `lower(id || '\n' || command || '\n\n' || name)`,
  input: 'target',
  error: 'lower(problem)',
};
const COLUMNS = {
  id: 'id',
  command: 'command',
  description: "''",
  status: 'status',
  origin: 'origin',
  epoch: '1',
  last_event: '0',
  idempotent: "'false'",
  recoveries: '0',
  failures: '0',
  output_size: '0',
  started_at: 'at',
  finished_at: 'at',
  starter: "'user:' || name",
  created_by: `'{"type":"user","id":"' || name || '","name":"' || name || '"}'`,
  input: `'{"target":"' || target || '"}'`,
  error: `CASE problem WHEN '' THEN 'null' ELSE '{"code":"command_failed","message":"' || problem || '"}' END`,
  steps: `'["handle"]'`,
  prompt: "'null'",
};

const insertRuns = (columns) =>
  `INSERT INTO runs (${Object.keys(columns).join()}) SELECT ${Object.values(columns).join()} FROM batch`;
const INSERT_STEPS = `INSERT INTO steps (run_id, name, started_at, finished_at, output)
  SELECT id, 'handle', at, at, '"Done"' FROM batch`;

function* batchesOf(size) {
  for (let first = 0; first < size; first += BATCH)
    yield Array.from({ length: Math.min(BATCH, size - first) }, (_, index) => pastRun(first + index, size));
}

export function loadSqlite(file, size) {
  const database = openSqlite(file);
  database.exec(`PRAGMA synchronous = OFF; PRAGMA cache_size = -500000; CREATE TEMP TABLE batch (${FIELDS.join()})`);
  const stage = database.prepare(`INSERT INTO batch VALUES (${FIELDS.map((field) => `@${field}`).join()})`);
  const text = Object.values(SEARCHED).join(" || '\n' || ");

  const load = database.transaction((runs) => {
    for (const run of runs) stage.run(run);
    database.exec(`${insertRuns(COLUMNS)}; ${INSERT_STEPS};
      INSERT INTO searched (run_id, text) SELECT id, ${text} FROM batch; DELETE FROM batch`);
  });

  for (const runs of batchesOf(size)) load(runs);
  database.close();
}

export async function loadPostgres({ query }, schema, size) {
  const columns = { ...COLUMNS, starter_name: 'name', context: "'{}'", result: "'null'" };
  for (const [name, text] of Object.entries(SEARCHED)) columns[`searched_${name}`] = text;

  const inSchema = (statement) => statement.replace('INTO ', `INTO ${schema}.`);
  const batch = `SELECT * FROM json_to_recordset($1) AS run (${FIELDS.map((field) => `${field} text`).join()})`;
  const load = `WITH batch AS (${batch}), runs AS (${inSchema(insertRuns(columns))}) ${inSchema(INSERT_STEPS)}`;

  const batches = batchesOf(size);
  await repeat({ count: Math.ceil(size / BATCH), atOnce: 2 }, () =>
    query(load, [JSON.stringify(batches.next().value)]),
  );

  // Autovacuum would have done this long ago.
  await query('VACUUM ANALYZE');
  await query('CHECKPOINT');
}
