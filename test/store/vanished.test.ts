// A SQLite database that is taken away under a server.
import fs from 'node:fs';
import path from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect, onTestFinished, test, vi } from 'vitest';
import { flowFile } from '../support/flow-file.ts';
import { serveInProcess } from '../web/in-process.ts';

function replace(file) {
  fs.writeFileSync(`${file}.backup`, '');
  fs.renameSync(`${file}.backup`, file);
}

test.each([
  ['is deleted', (file) => fs.rmSync(file)],
  ['is replaced', replace],
  ['loses its write-ahead log', (file) => fs.rmSync(`${file}-wal`)],
  ['loses its folder', (file) => fs.rmSync(path.dirname(file), { recursive: true })],
])('when it %s, no write is acknowledged, and health says so', async (_, takeAway) => {
  const server = await serveInProcess({
    'cuecard.config.js': "export default { name: 'acme', web: { commands: ['*'], log() {} } };",
    'commands/ask.js': flowFile({}, "ask: () => text('Go')"),
  });
  const run = await server.begin('ask');
  // A while later, a request finds the folder unchanged, and the files are no longer looked at each time.
  vi.setSystemTime(Date.now() + 3000);
  onTestFinished(() => vi.useRealTimers());
  await server.request('GET', '/runs');
  await sleep(20);
  takeAway(process.env.CUECARD_DATABASE);

  const replies = [
    await server.request('POST', '/runs', { command: 'ask' }),
    await server.submit(run, 'on'),
    await server.request('POST', `/runs/${run.id}/cancel`),
    await server.request('GET', '/health'),
  ];

  expect(replies.map(({ status, body }) => [status, body.error?.code])).toEqual(Array(4).fill([503, 'store_failed']));
  expect(replies[0].body.error.message).toMatch(/deleted or replaced.*[Rr]estart/);
});
