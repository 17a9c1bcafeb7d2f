import { setTimeout as sleep } from 'node:timers/promises';
import { expect, test } from 'vitest';
import { seeded } from '../../scripts/chaos/random.js';
import { addSync, caughtUp, createPlatform, describeWithDatabases, link } from './platforms.ts';
import { relayBetween } from './relay.ts';

const CHANGES = 10_000;
const ROUNDS = 10;
const TABLES = "['teams', 'users']";
const SCHEMA = [
  'CREATE TABLE teams (id SERIAL, slug varchar(20) NOT NULL UNIQUE, score bigint)',
  `CREATE TABLE users (id SERIAL, uuid varchar(20) NOT NULL UNIQUE, email varchar(20) UNIQUE, note text, team_id int,
    FOREIGN KEY (team_id) REFERENCES teams (id))`,
];

const contentOf = async ({ lines }) => ({
  teams: (await lines('SELECT slug, score FROM teams')).sort(),
  users: (await lines('SELECT uuid, email, note, slug FROM users LEFT JOIN teams ON teams.id = team_id')).sort(),
});

/** The names come from small pools, so that they are used again, swapped and fought over. */
function randomChange(random) {
  const [user, otherUser, email] = ['u', 'u', 'e'].map((letter) => `'${letter}${random.below(400)}'`);
  const [team, otherTeam] = [0, 0].map(() => `'t${random.below(30)}'`);
  const teamId = `(SELECT id FROM teams WHERE slug = ${team})`;
  const addUser = [`INSERT INTO users (uuid, email, team_id) VALUES (${user}, ${email}, ${teamId})`];

  return random.pick([
    addUser,
    addUser,
    [`INSERT INTO teams (slug, score) VALUES (${team}, ${random.below(1e9)})`],
    [`UPDATE users SET note = 'n${random.below(1e9)}' WHERE uuid IN (${user}, ${otherUser})`],
    [`UPDATE users SET email = ${email}, team_id = ${teamId} WHERE uuid = ${user}`],
    [`UPDATE users SET uuid = ${otherUser} WHERE uuid = ${user}`],
    [`UPDATE teams SET slug = ${otherTeam}, score = score + 1 WHERE slug = ${team}`],
    [`DELETE FROM users WHERE uuid = ${user}`],
    random.below(5) > 0
      ? addUser
      : [`UPDATE users SET team_id = NULL WHERE team_id = ${teamId}`, `DELETE FROM teams WHERE slug = ${team}`],
  ]);
}

/** Until that many have been committed. One in twenty is rolled back, as is whatever a constraint refuses. */
async function write({ sql }, random, count) {
  for (let done = 0; done < count; ) {
    const end = random.below(20) > 0 ? 'COMMIT' : 'ROLLBACK';
    const isDone = await sql('BEGIN', ...randomChange(random), end).then(
      () => end === 'COMMIT',
      async (error) => {
        if (!/unique|duplicate|locked/i.test(error.message)) throw error;
        await sql('ROLLBACK');
      },
    );
    if (isDone) done++;
    // SQLite's driver never yields, and the relays are in this process.
    if (done % 10 === 0) await sleep(1);
  }
}

/** Repeats batches, loses their replies, and sends old ones late. */
function misbehave(relay, random, counts) {
  relay.handle = async (message) => {
    const reply = await relay.pass(message);
    const dice = random.below(10);
    if (message.data.type !== 'batch' || reply.status !== 200 || dice > 3) return reply;

    if (dice < 2) {
      counts.lost++;
      return undefined;
    }

    const { status } = await relay.pass(dice === 2 ? message : random.pick(relay.seen));
    counts[status === 200 ? 'late' : 'refused']++;
    return reply;
  };
}

describeWithDatabases('three platforms in a row', ({ open }) => {
  test.each([
    ['sqlite', 'postgres', 'mariadb'],
    ['postgres', 'mariadb', 'sqlite'],
  ])(
    'end up equal from %s through %s to %s, under random changes, kills and repeats',
    { timeout: 900_000 },
    async (...kinds) => {
      const sync = `send: ${TABLES}, receive: ${TABLES}, backup: false`;
      const platforms = [];
      for (const kind of kinds)
        platforms.push(
          await (await createPlatform(kind, { sync, schema: SCHEMA, database: await open(kind) })).serve(),
        );

      const [random, counts] = [seeded(1, 'changes'), { lost: 0, refused: 0, late: 0 }];
      await write(platforms[0], random, 300);
      for (const [source, target] of [platforms.slice(0, 2), platforms.slice(1)]) {
        await link(source, target);
        for (const table of ['teams', 'users']) await addSync(source, target, { table });
        misbehave(await relayBetween(source, target), seeded(1, source.name), counts);
      }

      for (let round = 0; round < ROUNDS; round++) {
        const victim = platforms[round % platforms.length];
        const restart = sleep(100 + 70 * round)
          .then(() => victim.stop())
          .then(() => victim.serve());
        await Promise.all([write(platforms[0], random, CHANGES / ROUNDS), restart]);
      }

      const expected = await contentOf(platforms[0]);
      for (const platform of platforms.slice(1))
        await expect.poll(() => contentOf(platform), { timeout: 400_000, interval: 250 }).toEqual(expected);

      expect(expected.users.length).toBeGreaterThan(100);
      expect(counts.lost).toBeGreaterThan(0);
      expect(counts.refused).toBeGreaterThan(0);
      for (const source of platforms.slice(0, 2)) {
        await caughtUp(source);
        expect(await source.json('sync:reconcile', '--dry-run')).toMatchObject(
          Array(2).fill({ missing: 0, different: 0, extra: 0 }),
        );
      }
    },
  );
});
