import { expect, test, vi } from 'vitest';
import { randomId } from '../../src/base/ids.ts';
import { text } from '../../src/index.ts';
import { handleOf } from '../../src/main/application.ts';
import { WaitSet } from '../../src/run/engine/waits/wait-set.ts';
import { attendant, createApp, flow } from '../support/app.ts';

const ADA = { user: { type: 'user', id: 'ada', name: 'Ada' }, origin: 'web' };
const runsOf = async (app) => (await handleOf(app).runtime()).runs();

/** Holds a wait of a kind that the engine has never heard of. */
function holdSignal(waits, id, scope) {
  let close: (value: unknown) => void;
  const closed = new Promise((resolve) => {
    close = resolve;
  });
  const finish = (value) => {
    wait.isOpen = false;
    close(value);
    return true;
  };
  const wait = { kind: 'signal', id, scope, isOpen: true, withdraw: finish };
  wait.resolve = async (value) => ({ accepted: finish(value) });

  return waits.hold(wait, () => closed).then(() => closed);
}

test('a wait set holds waits of any kinds at once, and resolves each by its id', async () => {
  const waits = new WaitSet(new Set());
  const [first, second] = [holdSignal(waits, 'first'), holdSignal(waits, 'second')];

  expect(await waits.resolve('second', 2, ADA)).toEqual({ accepted: true });
  expect(await second).toBe(2);
  await expect(waits.resolve('second', 3, ADA)).rejects.toMatchObject({ code: 'prompt_closed' });
  expect(waits.openIds).toEqual(['first']);

  const withdrawal = { reason: 'failed', error: new Error('Stopped') };
  expect(waits.withdraw(withdrawal)).toEqual(['first']);
  expect(await first).toEqual(withdrawal);
  expect([waits.withdraw(withdrawal), waits.openIds]).toEqual([[], []]);
});

test("the end of a scope withdraws its own waits and no other's", async () => {
  const waits = new WaitSet(new Set());
  const [ending, lasting] = [{}, {}];
  const withdrawn = holdSignal(waits, 'ending', ending);
  holdSignal(waits, 'lasting', lasting);

  waits.withdraw({ reason: 'abandoned' }, ending);

  expect(await withdrawn).toEqual({ reason: 'abandoned' });
  expect(waits.get('lasting').isOpen).toBe(true);
});

test('time in which waits overlap counts once', async () => {
  const uptime = vi.spyOn(process, 'uptime');
  const waits = new WaitSet(new Set());
  const at = (seconds, act) => {
    uptime.mockReturnValue(seconds);
    return act();
  };

  try {
    const first = at(10, () => holdSignal(waits, 'first'));
    const second = at(11, () => holdSignal(waits, 'second'));
    await at(12, () => Promise.all([waits.resolve('first', 1, ADA), first]));
    await at(13, () => Promise.all([waits.resolve('second', 2, ADA), second]));

    expect(at(20, () => waits.timeWaited)).toBe(3000);
  } finally {
    uptime.mockRestore();
  }
});

test("nobody can cut a retry's delay short by answering its timer", async () => {
  const tries = vi.fn(() => Promise.reject(new Error('Down')));
  const definition = { signature: 'ping', idempotent: true, retry: { attempts: 2, delay: '1h' } };
  const first = createApp([flow(definition, { only: tries })]);
  const executed = first.execute('ping');
  const runs = await runsOf(createApp([flow(definition, { only: tries })]));
  const queued = await vi.waitUntil(async () => (await runs.list({ status: 'queued', limit: 1 }))[0], 20_000);
  const timer = { id: 'due' };

  for (const leave of [() => {}, () => first.close().then(() => executed)]) {
    await leave();
    await expect(runs.resolve(queued.id, timer.id, 'now', ADA)).rejects.toMatchObject({ code: 'prompt_closed' });
    await expect(runs.skip(queued.id, timer.id, ADA.user)).rejects.toMatchObject({ code: 'wait_closed' });
    await expect(runs.back(queued.id, timer.id, ADA)).rejects.toMatchObject({ code: 'prompt_closed' });
  }

  expect(await runs.get(queued.id)).toMatchObject({ status: 'queued', dueAt: queued.dueAt });
  expect(tries).toHaveBeenCalledOnce();
});

test('an answer that a process of the first release forwards is taken', async () => {
  const app = createApp([flow('greet', { ask: () => text({ label: 'Name' }) })]);
  const frontEnd = attendant();
  const executed = app.execute('greet', { frontEnd });
  await frontEnd.next();
  const runs = await runsOf(app);
  const { id: runId, holder, prompt } = await runs.find((await app.records())[0].id);

  const id = randomId(16);
  const request = { type: 'answer', runId, promptId: prompt.id, value: 'Bo', giver: { ...ADA, source: 'prompt' } };
  await runs.store.messages.post({ id, worker: holder, sealed: runs.cipher.seal(request, `request ${id}`) });
  const reply = await vi.waitUntil(() => runs.store.messages.findReply(id), 20_000);

  expect(runs.cipher.open(reply, `reply ${id}`)).toEqual({ reply: { result: { accepted: true } } });
  expect((await executed).result).toBe('Bo');
  expect((await app.record(runId)).answers).toMatchObject([{ by: { name: 'Ada' }, origin: 'web' }]);
});

test('a flow that resumes a run which goes on waiting is interrupted, and can be retried', async () => {
  const app = createApp([
    flow('greet', { ask: () => text({ label: 'Name' }) }),
    flow('nudge {id}', {
      async only() {
        return (await this.call('runs:resume', { id: this.argument('id') })).result;
      },
    }),
  ]);
  const waiting = await app.execute('greet');
  const { runId } = await app.execute(['nudge', waiting.runId]);

  expect(await app.record(runId)).toMatchObject({ status: 'interrupted', error: { code: 'answer_missing' } });
  expect((await app.resume(waiting.runId, { name: 'Bo' })).result).toBe('Bo');
  expect((await app.retry(runId, {})).errorOutput).toContain('has completed, so it cannot be resumed');
});
