import fs from 'node:fs';
import { gunzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { sharedCipher } from '../../src/store/key.ts';
import { createPlatform, expectOk, sqliteDatabase } from './platforms.ts';

const FOLDER = new URL('formats/', import.meta.url);

test.each(fs.readdirSync(FOLDER))('platforms that stopped in format %s go on where they were', async (version) => {
  const read = (name) => fs.readFileSync(new URL(`${version}/${name}`, FOLDER));
  const [hq, shop] = await Promise.all(
    ['hq', 'shop'].map(async (name) => {
      const database = sqliteDatabase(gunzipSync(read(`${name}.db.gz`)));
      const platform = await createPlatform(name, {
        database,
        schema: [],
        sync: "send: ['users'], receive: ['users']",
      });
      Object.assign(platform.env, JSON.parse(read('env.json')));

      return platform.serve();
    }),
  );
  expect(await hq.status()).toMatchObject({ status: 'paused', backlog: 2, setAside: 1 });

  await shop.sql("UPDATE users SET email = 'free' WHERE uuid = 'own'");
  await expectOk(hq.api('PATCH', '/platforms/shop', { url: shop.url, paused: false }));
  await hq.cli('sync:retry');
  expect(await shop.users()).toEqual(['aside taken', 'missed m', 'own free', 'renamed a']);
  expect(await hq.json('sync:reconcile')).toMatchObject([{ missing: 0, different: 0, extra: 1 }]);
});

test("runs:rekey encrypts a link's secret anew", async () => {
  const read = (name) => fs.readFileSync(new URL(`1/${name}`, FOLDER));
  const database = sqliteDatabase(gunzipSync(read('hq.db.gz')));
  const hq = await createPlatform('hq', { database, schema: [], sync: "send: ['users']" });
  const [before, after] = [JSON.parse(read('env.json')).CUECARD_KEY, Buffer.alloc(32, 7).toString('base64')];
  Object.assign(hq.env, { CUECARD_KEY: before, CUECARD_NEW_KEY: after });

  async function secretsUnder(key) {
    const [{ body }] = await hq.sql("SELECT body FROM cuecard_sync_state WHERE kind = 'platform' AND name = 'shop'");

    return sharedCipher(key).open(Buffer.from(JSON.parse(body).sealed, 'base64'), 'sync shop');
  }

  const secrets = await secretsUnder(before);
  await hq.cli('runs:migrate');
  await hq.cli('runs:rekey');

  expect(await secretsUnder(after)).toEqual(secrets);
});

test('tables of a later format are refused', async () => {
  const hq = await createPlatform('hq', { sync: '' });
  await hq.cli('sync:status');
  await hq.sql("UPDATE cuecard_sync_state SET body = body + 1 WHERE kind = 'format'");

  expect((await hq.run(['sync:status'])).stderr).toContain('A newer version of Cuecard');
});
