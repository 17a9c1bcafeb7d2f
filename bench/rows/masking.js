// A program prints a log into a run, among few and many secrets: the server's processor time until all is stored.
import assert from 'node:assert/strict';
import { randomBytes } from 'node:crypto';
import fs from 'node:fs';
import path from 'node:path';
import { interleave, median, sized } from '../support/measure.js';
import { report, whole } from '../support/report.js';
import { createWebProject, databaseAt, startServer } from '../support/server.js';

const LINES = sized(100_000, 1000);
const MANY = sized(1000, 10);
const CASES = {
  "Only Cuecard's own": { own: 0, others: 0 },
  '10 of its own': { own: 10, others: 0 },
  [`${whole(MANY)} of its own`]: { own: MANY, others: 0 },
  [`${whole(9 * MANY)} of other runs`]: { own: 0, others: 9 * MANY },
};

const project = createWebProject({
  print: `
    import { randomBytes } from 'node:crypto';
    import { defineCommand } from 'cuecard';

    export default defineCommand({
      signature: 'print {secrets} {file}',
      async handle(io) {
        io.conceal(Array.from({ length: Number(io.argument('secrets')) }, () => randomBytes(18).toString('base64')));
        await io.exec('echo', ['Ready']);
        const before = process.cpuUsage();
        await io.exec('cat', [io.argument('file')]);
        const { user, system } = process.cpuUsage(before);

        return { time: Math.round((user + system) / 1000) };
      },
    });`,
});

const lineOf = (number) =>
  `2026-01-01T10:00:00Z INFO request ${number} GET /api/orders/${randomBytes(6).toString('hex')} took 12 ms for "Berlin"\n`;
const log = Array.from({ length: LINES }, (_, number) => lineOf(number)).join('');
fs.writeFileSync(path.join(project, 'log.txt'), log);

async function measure({ own, others }) {
  const server = await startServer(project, databaseAt('runs.db'));

  async function print(secrets, file) {
    let run = await server.api('/runs', { command: 'print', input: { secrets: String(secrets), file } });
    while (run.status === 'running') run = await server.api(`/runs/${run.id}?wait=20`);

    return run;
  }

  await print(others, 'package.json');
  const { id, result } = await print(own, 'log.txt');
  assert.ok((await server.text(`/runs/${id}/log`)) === `Ready\n${log}`);
  await server.stop();

  return result.time;
}

const contestants = Object.fromEntries(Object.entries(CASES).map(([name, sizes]) => [name, () => measure(sizes)]));
const samples = await interleave(contestants, { rounds: sized(3, 1), warmUp: 0 });

report(
  `${whole(LINES)} lines of a program's output, ${whole(log.length / 1000)} KB`,
  Object.keys(CASES).map((name) => ({ Secrets: name, 'Processor, ms': whole(median(samples[name])) })),
);
