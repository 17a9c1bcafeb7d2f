import { expect, onTestFinished, test, vi } from 'vitest';
import { credentialsOf } from '../../../src/app/config/credentials.ts';

test('a process forgets its oldest secrets past 10,000, but not one that is still in its environment', async () => {
  // Copies of its own, as the other tests of this process should not search for all these.
  const { knownSecrets, rememberSecret } = await import('../../../src/run/model/masking/known-secrets.ts?own');
  vi.stubEnv('LEFT_BEHIND', 'postgres://me:still-in-use@db');
  onTestFinished(() => vi.unstubAllEnvs());

  for (const secret of ['still-in-use', 'long-forgotten', 'seven77']) rememberSecret(secret);
  expect(knownSecrets()).toEqual(['still-in-use', 'long-forgotten']);
  for (let number = 0; number < 10_000; number++) rememberSecret(`secret-${number}`);

  expect(knownSecrets().length).toBeLessThanOrEqual(10_000);
  expect(knownSecrets()).toEqual(expect.arrayContaining(['still-in-use', 'secret-5000', 'secret-9999']));
  expect(knownSecrets()).not.toContain('long-forgotten');
});

test.each([
  ['postgres://app:long%2Fenough@db/app', ['long/enough']],
  ['postgres://app:p@ss-word@db/app', ['p@ss-word']],
  ['postgres://db/app?user=app&password=long-enough', ['long-enough']],
  ['postgres://app:postgres@db/app', ['app:postgres']],
  ['postgres://app:dev@db/app', ['app:dev']],
  ['postgres://app@db:5432/app', []],
  ['data/runs.db', []],
])('of the address %s, %j is masked', (url, masked) => {
  expect(credentialsOf({}, { CUECARD_DATABASE: url })).toEqual(masked);
  expect(credentialsOf({ sync: { database: url } }, {})).toEqual(masked);
  expect(credentialsOf({ webhooks: [{ url }] }, {})).toEqual(masked);
});
