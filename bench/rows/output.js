// One run that prints many lines, on a new server each time: how long until all are stored, and the server's memory.
import assert from 'node:assert/strict';
import { startPostgres } from '../../scripts/postgres.js';
import { interleave, median, sized, timed } from '../support/measure.js';
import { ratio, report, whole } from '../support/report.js';
import { createWebProject, databaseAt, startServer } from '../support/server.js';

const SIZES = sized([100_000, 1_000_000], [1000, 10_000]);
const TEXT = 'of the output, which is about as long as a line of a log.';

// It never awaits, so the store gets no help from the command in keeping up.
const project = createWebProject({
  print: `
    import { Command } from 'cuecard';

    export default class extends Command({ signature: 'print {lines}' }) {
      handle() {
        const lines = Number(this.argument('lines'));
        for (let number = 1; number <= lines; number++) this.line('Line ' + number + ' ${TEXT}');
      }
    }`,
});

async function print(database, lines) {
  const server = await startServer(project, databaseAt(database));
  let run;

  const time = await timed(async () => {
    run = await server.api('/runs', { command: 'print', input: { lines: String(lines) } });
    while (run.status === 'running') run = await server.api(`/runs/${run.id}?wait=20`);
  });
  const { peak } = server.memory();

  const stored = (await server.text(`/runs/${run.id}/log`)).trimEnd().split('\n');
  assert.deepEqual([run.status, stored.length], ['completed', lines]);
  assert.ok(stored.every((line, index) => line === `Line ${index + 1} ${TEXT}`));
  await server.stop();

  return { time, peak };
}

async function measure(name, database) {
  const contestants = { few: () => print(database, SIZES[0]), many: () => print(database, SIZES[1]) };
  const samples = await interleave(contestants, { rounds: sized(3, 1), warmUp: 0 });
  const [few, many] = [samples.few, samples.many].map((each) => ({
    time: median(each.map(({ time }) => time)),
    peak: median(each.map(({ peak }) => peak)),
  }));

  return { name, few, many };
}

const results = [await measure('SQLite', 'runs.db')];
const postgres = await startPostgres();
results.push(await measure('PostgreSQL', postgres.url));
await postgres.remove();

report(
  `One run that prints ${SIZES.map(whole).join(' or ')} lines`,
  results.map(({ name, few, many }) => ({
    Database: name,
    Milliseconds: `${whole(few.time)} and ${whole(many.time)}`,
    'Time grows': ratio(many.time, few.time),
    'Peak memory, MB': `${whole(few.peak)} and ${whole(many.peak)}`,
    'Memory grows': ratio(many.peak, few.peak),
  })),
  Object.fromEntries(
    results.flatMap(({ name, few, many }) => [
      [`Linear time on ${name}, taken as 11× at most`, many.time <= 11 * few.time],
      [`Flat memory on ${name}, taken as 1.25× at most`, many.peak <= 1.25 * few.peak],
    ]),
  ),
);
