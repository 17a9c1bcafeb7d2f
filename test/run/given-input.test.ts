import { expect, test, vi } from 'vitest';
import { command, createApp } from '../support/app.ts';

const cents = { '~standard': { version: 1, vendor: 'test', validate: (value) => ({ value: value * 100 }) } };

async function adviceFor(app, { runId }) {
  return (await app.execute(['runs:show', runId, '--format=answers'])).errorOutput;
}

test('the line that repeats a run has what was typed, and nothing that was worked out', async () => {
  vi.stubEnv('REGION', 'north');
  const app = createApp([
    command({
      signature: 'refund {amount} {--quick} {--cache} {--region=} {--size=s}',
      history: true,
      arguments: { amount: { type: 'number', schema: cents } },
      options: { quick: { implies: { cache: true } }, region: { env: 'REGION' } },
    }),
  ]);
  const first = await app.execute('refund 12.50 --quick --size=s');

  expect(first.result).toMatchObject({ amount: 1250, cache: true, region: 'north' });
  expect(await adviceFor(app, first)).toBe('Repeat it with: acme refund --answers <file> 12.50 --quick --size=s\n');
});

test('a secret argument is a placeholder in that line, so that no other takes its place', async () => {
  const app = createApp([
    command({ signature: 'login {key} {host}', history: true, arguments: { key: { secret: true } } }),
  ]);

  expect(await adviceFor(app, await app.execute('login hunter22 db1'))).toContain('--answers <file> <key> db1\n');
});

test('what was typed is masked whole once a part of it turns out to be secret', async () => {
  const app = createApp([
    command({ signature: 'connect {url} {name}', history: true }, (io) => void io.conceal('hunter22')),
  ]);
  const { runId } = await app.execute('connect db://me:hunter22@host shop');

  expect((await app.record(runId)).givenInput).toEqual({ url: '********', name: 'shop' });
});
