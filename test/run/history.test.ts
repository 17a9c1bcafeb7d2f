// A record is history: failures, retries and who asked for them stay in it.
import { expect, onTestFinished, test, vi } from 'vitest';
import { newRunId } from '../../src/base/ids.ts';
import { approval, CommandError, confirm, password } from '../../src/index.ts';
import { handleOf } from '../../src/main/application.ts';
import { transition } from '../../src/run/model/transition.ts';
import { rowFor } from '../store/contract.ts';
import { createApp, flow } from '../support/app.ts';

const BO = { type: 'user', id: 'bo', name: 'Bo', roles: ['admin'] };
const NAMED = { type: 'user', id: 'bo', name: 'Bo' };
const DAY = 86_400_000;

const runsOf = async (app) => (await handleOf(app).runtime()).runs();
const printed = async (app, line) => (await app.execute(line)).output;

function failing(times, message = 'No line') {
  let tries = 0;

  return function dial() {
    if (++tries > times) return;
    this.write('Dialling');
    throw new Error(message);
  };
}

test('a failure and who retried it stay in the record, the log, the search and the exports', async () => {
  const app = createApp([flow('call', { dial: failing(1) })]);
  const { runId } = await app.execute('call');
  const failure = { number: 1, step: 'dial', status: 'failed', error: { code: 'command_failed', message: 'No line' } };
  expect((await app.record(runId)).attempts).toMatchObject([{ ...failure, retriedAt: null, retriedBy: null }]);

  await app.execute(['runs:retry', runId, '--fresh'], { user: BO });
  const run = await app.record(runId);

  expect(run).toMatchObject({ status: 'completed', error: null, attempts: [{ ...failure, fresh: true }] });
  expect(run.attempts[0].retriedBy).toEqual(NAMED);
  expect(await printed(app, `runs:show ${runId}`)).toMatch(/Attempts\n {2}1 failed at dial.*No line\n.*afresh by Bo/s);
  expect(await printed(app, `runs:show ${runId} --format=log`)).toBe(
    'Dialling\nAttempt 1 failed: No line\nRetried afresh by Bo.\n',
  );
  for (const text of ['"no line"', 'bo']) expect(await printed(app, `runs:list --search=${text}`)).toContain(runId);
  expect(JSON.parse(await printed(app, 'runs:export')).attempts).toEqual(run.attempts);
  expect(await printed(app, 'runs:export --format=csv')).toMatch(
    /,result,retries,retriedBy,attempts,cancelledBy,.*\n.*,1,"Bo",".*No line.*",,/,
  );
});

test('automatic retries are kept, and name nobody', async () => {
  const definition = { signature: 'call', idempotent: true, retry: { attempts: 3, delay: 1 } };
  const app = createApp([flow(definition, { dial: failing(2) })]);
  const { runId } = await app.execute('call');
  const automatic = { error: { message: 'No line' }, retriedAt: expect.any(String), retriedBy: null };

  expect((await app.record(runId)).attempts).toMatchObject([automatic, automatic]);
  expect((await printed(app, `runs:show ${runId} --format=log`)).match(/No line/g)).toHaveLength(2);
});

test('a retry that is queued names who asked for it', async () => {
  const app = createApp([flow('call', { dial: failing(1) })]);
  const { runId } = await app.execute('call');
  const runs = await runsOf(app);
  runs.limitWork(0);
  await runs.retryOrQueue(runId, { user: BO, origin: 'web' }, false);

  expect(await runs.get(runId)).toMatchObject({ status: 'queued', attempts: [{ retriedBy: NAMED }] });
  expect(await printed(app, `runs:show ${runId} --format=log`)).toContain('Retried by Bo.');
});

test('an error is masked, also for a secret that is known only later', async () => {
  let tries = 0;
  const steps = {
    async dial() {
      const pin = await password('Pin');
      if (++tries === 1) throw new Error(`Refused ${pin} and later-secret`);
      this.conceal('later-secret');
    },
  };
  const app = createApp([flow('call', steps)]);
  const { runId } = await app.execute('call', { answers: { pin: 'hunter2hunter2' } });
  await app.retry(runId);

  expect((await app.record(runId)).attempts[0].error.message).toBe('Refused ******** and ********');
  expect(await printed(app, `runs:show ${runId} --format=log`)).toContain('Refused ******** and ********');
  expect(await printed(app, 'runs:list --search=later-secret')).not.toContain(runId);
});

test('days spent failed are no part of a duration', async () => {
  const app = createApp([flow('call', { dial: failing(1) })]);
  const { runId } = await app.execute('call');
  const now = Date.now;
  const clock = vi.spyOn(Date, 'now').mockImplementation(() => now() + 3 * DAY);
  onTestFinished(() => clock.mockRestore());
  await app.retry(runId);

  const [{ stoppedFor }] = (await app.record(runId)).attempts;
  const seconds = Number((await printed(app, 'runs:export --format=csv')).split('\n')[1].split(',')[7]);

  expect([Math.floor(stoppedFor / DAY), Math.floor((seconds * 1000) / DAY)]).toEqual([3, 0]);
  expect(await printed(app, `runs:show ${runId}`)).toMatch(/completed after [\d.]+ ?m?s.*done in [\d.]+ ?m?s/s);
});

test.each([
  ['holds', (app) => app],
  ['has let go of', (app, again) => app.close().then(again)],
])('whoever cancels a run that a process %s is named', async (_, reach) => {
  const create = () => createApp([flow('call', { ask: () => confirm('Sure?') })]);
  const first = create();
  const command = await (await handleOf(first).runtime()).findCommand('call');
  const client = { user: { type: 'os', id: 'ada', name: 'Ada' }, origin: 'web' };
  const launch = { command, input: { values: {}, given: {}, raw: [] }, client };
  const { runId } = await (await runsOf(first)).start(launch, newRunId());
  await (await runsOf(first)).settled(runId, () => false);

  const app = await reach(first, create);
  await app.execute(['runs:cancel', runId], { user: BO });

  expect((await app.record(runId)).cancelledBy).toEqual(NAMED);
  expect(await printed(app, `runs:show ${runId}`)).toMatch(/Cancelled +by Bo/);
});

test('so is whoever stops their own run, and nobody for an expiry', async () => {
  const stop = new AbortController();
  const app = createApp([
    flow('call', { dial: () => stop.abort() }),
    flow('ask', { ask: () => approval({ label: 'Ship', timeout: 1 }) }),
  ]);
  const stopped = await app.execute('call', { user: BO, signal: stop.signal });
  const expired = await app.execute('ask');

  expect((await app.record(stopped.runId)).cancelledBy).toEqual(NAMED);
  await expect.poll(() => app.record(expired.runId)).toMatchObject({ status: 'cancelled', cancelledBy: null });
});

test('runs:retry says when a rejection stands, and how to ask again', async () => {
  const steps = {
    async refund() {
      if ((await approval('Refund')).approved) return;
      await this.once('tell', () => {});
      throw new CommandError('Rejected.');
    },
  };
  const app = createApp([flow('refund', steps)]);
  const { runId } = await app.execute('refund');
  const runs = await runsOf(app);
  await runs.resolve(runId, (await runs.get(runId)).prompt.id, { approved: false }, { user: BO, origin: 'web' });
  await runs.settled(runId, () => false);

  expect((await app.retry(runId)).errorOutput).toMatch(/rejection by Bo stands.*--fresh/);
  expect((await app.execute(['runs:retry', runId, '--fresh'])).errorOutput).toContain('waits for approval');
});

const apply = (row, trigger, now) => ({ ...row, ...transition(row, trigger, { now, expireAfter: DAY }) });
const FAIL = { type: 'end', status: 'failed', exitCode: 1, error: { code: 'command_failed', message: 'No line' } };
const RETRY = { type: 'retry', isQueued: false, by: BO, fresh: false };

test('a crash is kept, whether the run recovers, is retried or expires', () => {
  const recovered = apply(rowFor('a', { idempotent: true }), { type: 'crash' }, 0);
  const interrupted = apply(rowFor('a'), { type: 'crash' }, 0);
  const crash = { status: 'interrupted', error: { code: 'interrupted' } };

  expect(recovered.attempts).toMatchObject([{ ...crash, retriedAt: expect.any(String), retriedBy: null }]);
  expect(apply(interrupted, RETRY, 5).attempts).toMatchObject([{ ...crash, retriedBy: NAMED, stoppedFor: 5 }]);
  expect(apply(interrupted, { type: 'expire' }, 9).attempts).toMatchObject([{ retriedAt: null, stoppedFor: 9 }]);
});

test('of very many attempts the first and the latest stay, and so does the time of all', () => {
  let row = rowFor('a');
  for (let round = 0; round < 70; round++) row = apply(apply(row, FAIL, round * 10), RETRY, round * 10 + 7);
  const numbers = row.attempts.map(({ number }) => number);

  expect([numbers.length, numbers[0], numbers[1], numbers.at(-1)]).toEqual([50, 1, 22, 70]);
  expect(row.attempts.reduce((sum, { stoppedFor }) => sum + stoppedFor, 0)).toBe(490);
});

test("automatic retries give way before a person's", () => {
  let row = rowFor('a');
  for (const now of [0, 1]) row = apply(apply(row, FAIL, now), RETRY, now);
  for (let round = 0; round < 70; round++)
    row = apply(row, { type: 'backoff', status: 'failed', error: FAIL.error, delay: 0 }, round);

  expect(row.attempts.slice(0, 3).map(({ number }) => number)).toEqual([1, 2, 25]);
});
