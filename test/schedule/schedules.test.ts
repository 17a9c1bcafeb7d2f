import pg from 'pg';
import { describe, expect, test } from 'vitest';
import { openSqlite } from '../../scripts/sqlite.js';
import { nextTick } from '../../src/schedule/timing.ts';
import { describeOnBoth } from '../support/databases.ts';
import { effectsOf, flowFile } from '../support/flow-file.ts';
import { createProject } from '../support/project.ts';
import { createRunbooks, plainFile, reaches } from '../web/runbooks.ts';

const EVERY_SECOND = '* * * * * *';
const NEW_YEAR = '0 0 1 1 *';

const filesWith = (...schedule) => ({
  hold: '',
  'cuecard.config.js': `export default ${JSON.stringify({ name: 'acme', web: { commands: ['*'] }, schedule })};`,
  'commands/report.js': flowFile(
    { signature: '{region=north}' },
    "async send() { effect([this.argument('region'), await text({ label: 'To', default: 'all' })].join()); }",
  ),
  'commands/slow.js': flowFile({}, "async work() { effect('began'); await held(); }"),
  'commands/ask.js': flowFile({}, "async ask() { effect(await text({ label: 'Name', required: true })); }"),
  'commands/needy.js': flowFile({ signature: '{target}' }, 'one() {}'),
});

const scheduleStatuses = async (project) => JSON.parse((await project.run(['schedule:list', '--json'])).stdout);

/** Runs one statement on a project's own tables. */
async function query({ dir, env }, statement) {
  if (!env.CUECARD_DATABASE) {
    const database = openSqlite(`${dir}/.cuecard/runs.db`);
    const rows = database.prepare(statement).all();
    database.close();
    return rows;
  }

  const options = `-c search_path=${new URL(env.CUECARD_DATABASE).searchParams.get('schema')}`;
  const client = new pg.Client({ connectionString: env.CUECARD_DATABASE, options });
  await client.connect();
  return (await client.query(statement).finally(() => client.end())).rows;
}

describeOnBoth('a schedule', ({ env }) => {
  test('starts one run for each tick, with its input and answers, whichever nodes are up', async () => {
    const schedule = {
      command: 'report',
      cron: EVERY_SECOND,
      overlap: 'allow',
      input: { region: 'south' },
      answers: { to: 'Ada' },
    };
    const project = createProject(filesWith(schedule), env());
    const nodes = await Promise.all([project.serve(), project.serve(0, ['--no-work']), project.work(), project.work()]);
    await expect.poll(() => effectsOf(project).length).toBeGreaterThan(2);
    await Promise.all(nodes.slice(0, 3).map((node) => node.kill('SIGTERM')));
    const before = effectsOf(project).length;
    await expect.poll(() => effectsOf(project).length).toBeGreaterThan(before + 1);
    await nodes[3].kill('SIGTERM');

    const rows = await query(project, 'SELECT idempotency_key AS key FROM runs ORDER BY idempotency_key');
    const ticks = rows.map(({ key }) => Date.parse(key.split(' ').at(-1)) / 1000);
    expect(ticks).toEqual(ticks.map((_, index) => ticks[0] + index));
    expect(new Set(effectsOf(project))).toEqual(new Set(['south,Ada']));
    const runs = await project.runs();
    expect(runs.filter(({ status }) => status === 'completed')).toHaveLength(effectsOf(project).length);
    expect(runs.at(-1)).toMatchObject({ origin: 'schedule', createdBy: { type: 'schedule', name: 'report' } });
  });

  test('skips its ticks while its last run has not ended, and says so', async () => {
    const project = createProject(filesWith({ command: 'slow', cron: EVERY_SECOND }), env());
    await Promise.all([project.work(), project.work()]);

    await expect
      .poll(() => scheduleStatuses(project))
      .toMatchObject([{ lastRuns: [{ status: 'running' }], skipped: { reason: 'overlap' } }]);
    expect(effectsOf(project)).toEqual(['began']);
    project.remove('hold');
    await expect.poll(() => effectsOf(project).length).toBeGreaterThan(1);
  });

  test('skips the ticks that passed while nothing was up, or makes up for them once', async () => {
    const schedules = ['skip', 'once'].map((missed) => ({
      name: missed,
      command: 'report',
      cron: NEW_YEAR,
      missed,
      input: { region: missed },
    }));
    const project = createProject(filesWith(...schedules), env());
    await (await project.work()).kill('SIGTERM');
    await query(project, "UPDATE schedules SET next_at = '2020-01-01T00:00:00.000Z' RETURNING name");

    await Promise.all([project.work(), project.work()]);
    const next = `${new Date().getUTCFullYear() + 1}-01-01T00:00:00.000Z`;
    await expect.poll(() => query(project, 'SELECT next_at FROM schedules')).toEqual(Array(2).fill({ next_at: next }));

    await expect
      .poll(() => scheduleStatuses(project))
      .toMatchObject([
        { lastRuns: [], skipped: { reason: 'missed', at: '2020-01-01T00:00:00.000Z' } },
        { lastRuns: [{ status: 'completed' }], skipped: null },
      ]);
    expect(effectsOf(project)).toEqual(['once,all']);
  });

  test('leaves a prompt without an answer or a default to a person', async () => {
    const project = createProject(filesWith({ command: 'ask', cron: EVERY_SECOND }), env());
    const server = await project.serve();
    const waiting = async () => (await server.request('GET', '/runs?status=waiting')).body.runs;
    await expect.poll(waiting).toHaveLength(1);

    expect((await server.answer((await waiting())[0], 'Ada')).status).toBe('completed');
    expect(effectsOf(project)).toEqual(['Ada']);
  });
});

describe('daylight saving', () => {
  function ticks(cron, from, count) {
    const found = [];
    for (let after = from; found.length < count; after = found.at(-1))
      found.push(nextTick({ cron, timeZone: 'Europe/Berlin' }, Date.parse(after)));

    return found.map((tick) => tick.slice(5, 16));
  }

  test('a time that the clocks skip comes at the moment of the change', () => {
    expect(ticks('30 2 * * *', '2030-03-29T12:00Z', 3)).toEqual(['03-30T01:30', '03-31T01:00', '04-01T00:30']);
  });

  test('a time that the clocks repeat comes once', () => {
    expect(ticks('30 2 * * *', '2030-10-25T12:00Z', 3)).toEqual(['10-26T00:30', '10-27T00:30', '10-28T01:30']);
  });

  test('an hourly schedule keeps its pace through both changes', () => {
    expect(ticks('0 * * * *', '2030-03-30T23:30Z', 3)).toEqual(['03-31T00:00', '03-31T01:00', '03-31T02:00']);
    expect(ticks('0 * * * *', '2030-10-26T23:30Z', 3)).toEqual(['10-27T00:00', '10-27T01:00', '10-27T02:00']);
  });
});

test.each([
  [[{ command: 'report', cron: '61 * * * *' }], 'is not a cron expression'],
  [[{ command: 'report', cron: '0 0 30 2 *' }], 'never comes'],
  [[{ command: 'report', cron: '@daily', timeZone: 'Berlin' }], '"Berlin" is not a time zone'],
  [[{ command: 'report', cron: '@daily', timezone: 'UTC' }], 'timeZone'],
  [[{ command: 'report' }], 'needs a "command" and a "cron"'],
  [[{ command: 'report', cron: '@daily', overlap: 'queue' }], '"skip" or "allow"'],
  [[{ command: 'reprot', cron: '@daily' }], 'report'],
  [[{ command: 'needy', cron: '@daily' }], 'target'],
  [Array(2).fill({ command: 'report', cron: '@daily' }), 'scheduled twice'],
])('%j keeps a server and a worker from starting', async (schedule, message) => {
  const project = createProject(filesWith(...schedule));

  for (const argv of [['web:serve', '--port=0'], ['runs:work']])
    expect(await project.run(argv)).toMatchObject({ code: 1, stdout: '', stderr: expect.stringContaining(message) });
});

test("schedule:list shows the next tick in the schedule's own zone", async () => {
  const project = createProject(filesWith({ command: 'report', cron: '15 3 * * *', timeZone: 'Asia/Tokyo' }));

  expect((await project.run(['schedule:list'])).stdout).toMatch(
    /report.*15 3 \* \* \*.*\d{4}-\d\d-\d\d 03:15:00.*None yet/,
  );
  expect((await scheduleStatuses(project))[0].nextAt).toMatch(/T18:15:00/);
});

describeOnBoth("a runbook's schedule", ({ env }) => {
  async function serveWith(command, files) {
    const project = createRunbooks({
      files,
      rest: `schedule: [{ command: '${command}', cron: '${EVERY_SECOND}' }]`,
      env: env(),
    });
    const server = await project.serve();
    const status = async () => (await server.request('GET', '/schedules')).body.schedules[0];
    const skipsAfter = (time) => expect.poll(async () => (await status()).skipped?.at > time).toBe(true);

    return { project, server, status, skipsAfter };
  }

  test('skips ticks while its run sleeps, although a later child has ended', async () => {
    const { server, status, skipsAfter } = await serveWith('night', {
      'commands/night.js': plainFile("await startRun('load'); await sleep('1h');"),
    });
    await expect.poll(async () => (await server.request('GET', '/runs?status=completed')).body.runs).toHaveLength(1);
    await skipsAfter(new Date().toISOString());

    expect(await status()).toMatchObject({
      lastRuns: [{ waits: [{ kind: 'timer' }] }],
      skipped: { reason: 'overlap' },
    });
  });

  test('skips ticks while an earlier run rolls back', async () => {
    const { project, server, status, skipsAfter } = await serveWith('release', { 'hold-undo': '' });
    await expect.poll(async () => (await status()).lastRuns.length).toBeGreaterThan(1);
    const earlier = await reaches(server, (await status()).lastRuns.at(-1), { rollback: 'available' });
    await server.request('POST', `/runs/${earlier.id}/rollback`);
    await skipsAfter(new Date().toISOString());

    const [last] = (await status()).lastRuns;
    project.remove('hold-undo');
    await expect.poll(async () => (await status()).lastRuns[0].id).not.toBe(last.id);
  });
});
