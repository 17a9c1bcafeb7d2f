import fc from 'fast-check';
import { expect, test } from 'vitest';
import { fieldsOf } from '../../src/sync/database/postgres/text.ts';
import { parseComparison } from '../../src/sync/source/filter.ts';
import { pack, unpack } from '../../src/sync/values.ts';
import { addSync, caughtUp, createPair, describeWithDatabases, KINDS } from './platforms.ts';

const TEXT = 'a "b", (c) \'d\' \\\\ ü 👩‍👩‍👧 \n ';
const BYTES = '00ff275c0d0a';

/** How each database declares, writes and shows the same values. */
const DIALECTS = {
  sqlite: {
    columns: 'big INTEGER, price TEXT, ratio REAL, bytes BLOB, day TEXT, at TEXT, zoned TEXT, flag BOOLEAN, note TEXT',
    zone: 'SELECT 1',
    given: { bytes: `x'${BYTES}'`, zoned: "'2026-03-01 00:30:00.000001'", note: TEXT },
    shown: "CAST(big AS TEXT), price, ratio, lower(hex(bytes)), day, at, zoned, flag, note, empty || '|', absent",
  },
  postgres: {
    columns:
      'big bigint, price numeric(30, 10), ratio float8, bytes bytea, day date, at timestamp, zoned timestamptz, flag boolean, note text',
    zone: "SET TimeZone = 'Asia/Tokyo'; SET DateStyle = 'German'; SET bytea_output = 'escape'; SET extra_float_digits = -5",
    given: { bytes: `'\\x${BYTES}'`, zoned: "'2026-03-01 09:30:00.000001'", note: TEXT },
    shown: `big::text, price::text, ratio, encode(bytes, 'hex'), day::text, at::text, (zoned AT TIME ZONE 'UTC')::text AS zoned,
      flag::int, note, empty || '|', absent`,
  },
  mariadb: {
    columns:
      'big bigint, price decimal(30, 10), ratio double, bytes blob, day date, at datetime(6), zoned timestamp(6) NULL, flag boolean, note text',
    zone: "SET time_zone = '+09:00'",
    given: { bytes: `x'${BYTES}'`, zoned: "'2026-03-01 09:30:00.000001'", note: TEXT.replaceAll('\\', '\\\\') },
    shown: `CAST(big AS CHAR), price, ratio, lower(hex(bytes)), day, at,
      CAST(convert_tz(zoned, @@time_zone, '+00:00') AS CHAR), flag, note, concat(\`empty\`, '|'), absent`,
  },
};

const schemaOf = (kind) => [
  `CREATE TABLE users (uuid varchar(9) PRIMARY KEY, ${DIALECTS[kind].columns}, ${kind === 'mariadb' ? '`empty`' : 'empty'} text, absent text)`,
];

function insert(kind, uuid) {
  const { bytes, zoned, note } = DIALECTS[kind].given;

  return `INSERT INTO users VALUES ('${uuid}', -9223372036854775807, '12345678901234567890.0123456789', 0.30000000000000004,
    ${bytes}, '2026-03-01', '2026-03-01 23:59:59.999999', ${zoned}, true, '${note.replaceAll("'", "''")}', '', NULL)`;
}

describeWithDatabases('values', ({ open }) => {
  const pairings = KINDS.flatMap((from) => KINDS.map((to) => [from, to]));

  test.each(pairings)('arrive as they are from %s to %s, copied or captured east of UTC', async (from, to) => {
    const { hq, shop } = await createPair(
      { database: await open(from), schema: schemaOf(from) },
      { database: await open(to), schema: schemaOf(to) },
    );
    await hq.sql(DIALECTS[from].zone, insert(from, 'copied'));
    await addSync(hq, shop);
    await caughtUp(hq);
    await hq.sql(insert(from, 'captured'));
    await caughtUp(hq);

    const row = [
      '-9223372036854775807',
      '12345678901234567890.0123456789',
      0.30000000000000004,
      BYTES,
      '2026-03-01',
      '2026-03-01 23:59:59.999999',
      '2026-03-01 00:30:00.000001',
      1,
      TEXT,
      '|',
      null,
    ];
    expect((await shop.sql(`SELECT ${DIALECTS[to].shown} FROM users`)).map(Object.values)).toEqual([row, row]);
    expect(await hq.json('sync:reconcile', '--dry-run')).toMatchObject([{ rows: 2, missing: 0, different: 0 }]);
  });

  test.each(['postgres', 'mariadb'])('with an offset become UTC in a column without a zone, on %s', async (kind) => {
    const type = kind === 'postgres' ? 'timestamp' : 'datetime(6)';
    const { hq, shop } = await createPair(
      { schema: ['CREATE TABLE users (uuid TEXT UNIQUE, at TEXT)'] },
      { database: await open(kind), schema: [`CREATE TABLE users (uuid varchar(9) UNIQUE, at ${type})`] },
    );
    await hq.sql("INSERT INTO users VALUES ('a', '2026-03-01T03:00:00.123456+05:30')");
    await addSync(hq, shop);

    await expect
      .poll(() => shop.lines('SELECT CAST(at AS char(26)) FROM users'))
      .toEqual(['2026-02-28 21:30:00.123456']);
  });

  test('that a column would cut are warned of, and one that it refuses is set aside', async () => {
    const { hq, shop } = await createPair(
      { database: await open('postgres'), schema: ['CREATE TABLE users (uuid text UNIQUE, at timestamp, code text)'] },
      {
        database: await open('mariadb'),
        schema: ['CREATE TABLE users (uuid varchar(9) UNIQUE, at datetime, code char(2))'],
      },
    );
    await hq.sql("INSERT INTO users VALUES ('a', NULL, 'long'), ('b', NULL, 'ok'), ('B', NULL, 'no')");

    expect((await addSync(hq, shop)).warnings).toEqual([expect.stringMatching(/users\.at .* keeps 0 of 6 digits/)]);
    await expect.poll(hq.status).toMatchObject({ setAside: 2 });
    expect(await shop.lines('SELECT uuid, code FROM users')).toEqual(['B no']);
  });

  test("are read from PostgreSQL's text of a row as they were written", async () => {
    const { query } = await open('postgres');
    const field = fc.option(fc.string({ unit: fc.constantFrom(...'a ,()"\\\n\'ü') }));

    for (const fields of fc.sample(fc.array(field, { minLength: 1 }), { seed: 1, numRuns: 300 })) {
      const literals = fields.map((each) => (each === null ? 'NULL' : `'${each.replaceAll("'", "''")}'`));
      const [{ row }] = await query(`SELECT ROW(${literals.join()})::text AS row`);
      expect(fieldsOf(row)).toEqual(fields);
    }
  });
});

test('every value survives its journey as JSON', () => {
  const value = fc.oneof(
    fc.string({ unit: 'binary' }),
    fc.double().filter((number) => !Object.is(number, -0)),
    fc.bigInt({ min: 2n ** 53n, max: 2n ** 64n }),
    fc.uint8Array().map((bytes) => Buffer.from(bytes)),
    fc.constantFrom(null, true, false),
  );

  fc.assert(
    fc.property(value, (given) => void expect(unpack(JSON.parse(JSON.stringify(pack(given))))).toEqual(given)),
    { seed: 1, numRuns: 1000 },
  );
});

test('a filter gives back any values that are written in quotes, and refuses all else in words', () => {
  const values = fc.array(fc.option(fc.string({ unit: fc.constantFrom(...'a |=<!nul') })), { minLength: 1 });
  const written = (value) => (value === null ? 'null' : `"${value}"`);

  fc.assert(
    fc.property(values, fc.constantFrom('=', '!='), (given, operator) => {
      expect(parseComparison(`my col ${operator} ${given.map(written).join(' | ')}`)).toEqual({
        column: 'my col',
        operator,
        values: given,
      });
    }),
    { seed: 1, numRuns: 500 },
  );
  for (const wrong of ['status', '=a', 'a==b', 'a<>b', 'a<1|2', 'a>null'])
    expect(() => parseComparison(wrong)).toThrow('is not a filter');
});
