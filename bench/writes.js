// What a run costs PostgreSQL: transactions that write, write-ahead log and stored bytes. One server takes the runs.
import { spawn } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import fs from 'node:fs';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { startPostgres } from '../scripts/postgres.js';
import { root } from '../scripts/project.js';

const RUNS = 2000;
const CLIENTS = 20;
const SHAPES = [
  { steps: 1, prompts: 0 },
  { steps: 11, prompts: 0 },
  { steps: 11, prompts: 10 },
  { steps: 5, prompts: 2 },
];

const flowFile = ({ steps, prompts }) => `
  import { FlowCommand, text } from 'cuecard';

  const names = Array.from({ length: ${steps} }, (_, index) => 'step' + index);
  export default class Flow extends FlowCommand({}) {
    promptFlowSteps() { return names; }
  }
  names.forEach((name, index) => {
    Flow.prototype[name] = async function () {
      this.last = index < ${prompts} ? await text('Name') : name;
      this.line('One line of output, of about the usual length.');
    };
  });`;

const COUNTERS = `SELECT pg_snapshot_xmax(pg_current_snapshot())::text::float8 AS commits,
  (pg_current_wal_lsn() - '0/0')::float8 AS log,
  (SELECT sum(pg_total_relation_size(relid)) FROM pg_stat_user_tables)::float8 AS stored`;

const cwd = fs.mkdtempSync(path.join(tmpdir(), 'cuecard-bench-'));
for (const folder of ['commands', 'node_modules']) fs.mkdirSync(path.join(cwd, folder));
fs.symlinkSync(root, path.join(cwd, 'node_modules/cuecard'));
fs.writeFileSync(path.join(cwd, 'cuecard.config.mjs'), "export default { web: { commands: ['*'] } };");
for (const [index, shape] of SHAPES.entries())
  fs.writeFileSync(path.join(cwd, `commands/flow${index}.mjs`), flowFile(shape));

const postgres = await startPostgres();
const env = {
  CUECARD_DATABASE: postgres.url,
  CUECARD_KEY: randomBytes(32).toString('base64'),
  CUECARD_TOKEN: crypto.randomUUID(),
};
const server = spawn(process.execPath, [path.join(root, 'dist/bin.js'), 'web:serve', '--port=0'], { cwd, env });
const [url] = String(await once(server.stdout, 'data')).match(/http:\/\/127\.0\.0\.1:\d+/);

async function request(route, body) {
  const headers = { authorization: `Bearer ${env.CUECARD_TOKEN}`, 'content-type': 'application/json' };
  const response = await fetch(`${url}/api${route}`, {
    method: body ? 'POST' : 'GET',
    headers,
    body: JSON.stringify(body),
  });
  if (!response.ok) throw new Error(await response.text());

  return response.json();
}

async function complete(command) {
  for (let run = await request('/runs', { command }); run.status !== 'completed'; ) {
    const answer = run.prompt && { promptId: run.prompt.id, value: 'An answer' };
    run = await (answer ? request(`/runs/${run.id}/answers`, answer) : request(`/runs/${run.id}?wait=20`));
  }
}

async function count() {
  await postgres.query('VACUUM');

  return { ...(await postgres.query(COUNTERS))[0], time: performance.now() };
}

const rows = [];
for (const [index, shape] of SHAPES.entries()) {
  const before = await count();
  let left = RUNS;
  await Promise.all(
    Array.from({ length: CLIENTS }, async () => {
      while (left-- > 0) await complete(`flow${index}`);
    }),
  );

  const seconds = (performance.now() - before.time) / 1000;
  const after = await count();
  const each = (name, unit = 1) => Number(((after[name] - before[name]) / RUNS / unit).toFixed(1));
  rows.push({
    ...shape,
    commits: each('commits'),
    'log, KB': each('log', 1000),
    'stored, KB': each('stored', 1000),
    'runs a second': Math.round(RUNS / seconds),
  });
}

console.table(rows);
await once(server.kill() && server, 'exit');
await postgres.remove();
fs.rmSync(cwd, { recursive: true });
