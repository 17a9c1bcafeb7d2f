// One long batch from an async iterable, in a process of its own: its time and peak memory, whole and on a resume.
import assert from 'node:assert/strict';
import { execFile } from 'node:child_process';
import { promisify } from 'node:util';
import { startPostgres } from '../../scripts/postgres.js';
import { sized, timed } from '../support/measure.js';
import { bin, createProject } from '../support/project.js';
import { ratio, report, whole } from '../support/report.js';
import { databaseAt } from '../support/server.js';

const SIZES = sized([100_000, 1_000_000], [200, 2000]);

// With STOP, the source fails at its very end. So the first process does every item, and the retry skips them all.
const project = createProject({
  'cuecard.config.js': 'export default {};',
  'commands/import.js': `
    import fs from 'node:fs';
    import { each, FlowCommand } from 'cuecard';

    let worked = 0;
    process.on('exit', () => fs.writeSync(2, '\\n' + JSON.stringify({ worked, peak: process.resourceUsage().maxRSS / 1024 })));

    async function* rows(count) {
      for (let id = 1; id <= count; id++) yield { id, email: 'person' + id + '@example.com' };
      while (process.env.STOP && worked < count) await new Promise((resolve) => setTimeout(resolve, 10));
      if (process.env.STOP) throw new Error('The source broke off.');
    }

    export default class extends FlowCommand({ signature: '{count}' }) {
      promptFlowSteps() { return ['load']; }

      async load() {
        const options = { name: 'rows', key: (row) => row.email, concurrency: 50, idempotent: true };
        await each(rows(Number(this.argument('count'))), options, async () => void worked++);
      }
    }`,
});

async function measure(database, count) {
  const run = (args, env) =>
    promisify(execFile)(process.execPath, [bin, ...args], {
      cwd: project,
      env: { ...databaseAt(database), ...env },
      maxBuffer: 2 ** 26,
    }).catch((failure) => failure);
  const newest = async () => JSON.parse((await run(['runs:list', '--json'])).stdout)[0];

  async function sample(args, env, expected) {
    let stderr;
    const time = await timed(async () => ({ stderr } = await run(args, env)));
    const { worked, peak } = JSON.parse(stderr.split('\n').at(-1));
    const { id, status } = await newest();
    assert.deepEqual({ worked, status }, expected, stderr);

    return { id, time, peak };
  }

  const first = await sample(['import', String(count)], { STOP: '1' }, { worked: count, status: 'failed' });
  const resumed = await sample(['runs:retry', first.id], {}, { worked: 0, status: 'completed' });

  return { 'All items': first, 'A resume at the end': resumed };
}

async function compare(name, database) {
  const [few, many] = [await measure(database, SIZES[0]), await measure(database, SIZES[1])];

  return Object.keys(few).map((work) => ({ name, work, few: few[work], many: many[work] }));
}

const results = await compare('SQLite', 'runs.db');
if (sized(true, false)) {
  const postgres = await startPostgres();
  results.push(...(await compare('PostgreSQL', postgres.url)));
  await postgres.remove();
}

report(
  `One batch of ${SIZES.map(whole).join(' or ')} items`,
  results.map(({ name, work, few, many }) => ({
    Database: name,
    Work: work,
    Milliseconds: `${whole(few.time)} and ${whole(many.time)}`,
    'Time grows': ratio(many.time, few.time),
    'Peak memory, MB': `${whole(few.peak)} and ${whole(many.peak)}`,
    'Memory grows': ratio(many.peak, few.peak),
  })),
  {
    'Linear time, taken as 11× at most': results.every(({ few, many }) => many.time <= 11 * few.time),
    'Memory within 1.5×': results.every(({ few, many }) => many.peak <= 1.5 * few.peak),
  },
);
