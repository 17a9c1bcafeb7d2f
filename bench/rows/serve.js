// What child processes cost `web:serve`: the way to the next prompt through a worker, and a reload under `--watch`.
import assert from 'node:assert/strict';
import fs from 'node:fs';
import path from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { startPostgres } from '../../scripts/postgres.js';
import { flowFile } from '../support/flow-file.js';
import { interleave, median, percentile, sized, timed } from '../support/measure.js';
import { bin, createProject } from '../support/project.js';
import { report, whole } from '../support/report.js';
import { createWebProject, databaseAt, startServer } from '../support/server.js';

const RUNS = sized(100, 3);
const RELOADS = sized(15, 1);

const serve = (project, flags, env = {}) => startServer(project, env, [bin, 'web:serve', '--port=0', ...flags]);

async function timePrompts({ api }) {
  // People pause, so each request finds the processes idle, and anywhere in their polling.
  await sleep(Math.random() * 50);

  let run = null;
  const start = await timed(async () => {
    run = await api(`/runs/${(await api('/runs', { command: 'flow' })).id}?wait=20`);
  });
  const answer = await timed(async () => {
    run = await api(`/runs/${run.id}/answers?wait=20`, { promptId: run.prompt.id, value: 'An answer' });
  });
  assert.equal(run.prompt.label, 'Question 1');

  return { start, answer };
}

async function comparePrompts() {
  const postgres = await startPostgres();
  const setUps = {
    SQLite: [[]],
    'SQLite, --workers=2': [['--workers=2']],
    'SQLite, --watch': [['--watch']],
    PostgreSQL: [[], databaseAt(`${postgres.url}?schema=plain`)],
    'PostgreSQL, --workers=2': [['--workers=2'], databaseAt(`${postgres.url}?schema=workers`)],
  };
  const servers = {};
  for (const [name, [flags, env]] of Object.entries(setUps))
    servers[name] = await serve(createWebProject({ flow: flowFile({ steps: 2, prompts: 2 }) }), flags, env);

  const contestants = Object.entries(servers).map(([name, server]) => [name, () => timePrompts(server)]);
  const samples = await interleave(Object.fromEntries(contestants), { rounds: RUNS, warmUp: sized(10, 1) });
  for (const server of Object.values(servers)) await server.stop();
  await postgres.remove();

  const summary = (times) => `${median(times).toFixed(1)}; ${percentile(times, 0.95).toFixed(1)}`;
  report(
    `Milliseconds to the next prompt, over ${RUNS} runs: median; 95th percentile`,
    Object.entries(samples).map(([name, times]) => ({
      Server: name,
      'From a start': summary(times.map(({ start }) => start)),
      'From an answer': summary(times.map(({ answer }) => answer)),
    })),
  );
}

async function timeReloads(extension, flags) {
  const sourceOf = (description) =>
    `import { defineCommand } from 'cuecard'; export default defineCommand({ description: '${description}', handle() {} });`;
  const project = createProject({
    [`cuecard.config.${extension}`]: "export default { web: { commands: ['*'] } };",
    [`commands/edited.${extension}`]: sourceOf('0'),
  });
  const { api, stop } = await serve(project, flags);
  const times = [];

  for (let edit = 1; edit <= RELOADS; edit++) {
    await sleep(500);
    fs.writeFileSync(path.join(project, `commands/edited.${extension}`), sourceOf(edit));
    times.push(await timed(async () => assert.equal((await api('/commands')).commands[0].description, String(edit))));
  }
  await stop();

  return {
    Files: `.${extension}`,
    Flags: flags.join(' '),
    Median: whole(median(times)),
    Slowest: whole(Math.max(...times)),
  };
}

await comparePrompts();

const reloads = [];
for (const extension of ['js', 'ts'])
  for (const flags of [['--watch'], ['--watch', '--workers=2']]) reloads.push(await timeReloads(extension, flags));
report(`Milliseconds from saving a command to the list that shows the change, over ${RELOADS} edits`, reloads);
