import fc from 'fast-check';
import { expect, test } from 'vitest';
import { hasEnded, isRetryable, RUN_STATUSES } from '../../src/run/model/record.ts';
import { needsJournal, newRun, transition } from '../../src/run/model/transition.ts';
import { waitFor } from '../../src/run/model/wait.ts';

const START = Date.parse('2030-01-01T00:00:00Z');
const DAY = 86_400_000;
const at = (time) => new Date(time).toISOString();
const ERROR = { code: 'command_failed', message: 'No.' };

function opens(id, until = null) {
  const prompt = { id, kind: 'text', name: id, label: id };

  return { type: 'wait', wait: waitFor(prompt, until), prompt };
}

const sleeps = (until, isWorking) => ({ type: 'wait', wait: { id: 'nap', kind: 'timer', until }, isWorking });

/** Each is made for the moment at which it happens. */
const TRIGGERS = [
  () => ({ type: 'work' }),
  () => ({ type: 'queue' }),
  () => ({ type: 'crash' }),
  () => ({ type: 'expire' }),
  () => ({ type: 'retry', isQueued: true, by: {}, fresh: false }),
  () => ({ type: 'retry', isQueued: false, by: {}, fresh: true }),
  () => ({ type: 'backoff', status: 'failed', error: ERROR, delay: 1000 }),
  () => ({ type: 'work', open: [] }),
  () => ({ type: 'work', open: ['b', 'nap'] }),
  () => ({ type: 'queue', open: ['nap'] }),
  () => ({ type: 'rest' }),
  () => ({ type: 'rollBack' }),
  () => ({ type: 'dismiss' }),
  () => opens('a'),
  (now) => opens('b', at(now + 5000)),
  (now) => sleeps(at(now + 1000), false),
  (now) => sleeps(at(now + 1000), true),
  () => ({ type: 'end', status: 'completed', exitCode: 0, error: null }),
  ...['failed', 'cancelled', 'interrupted'].map((status) => () => ({ type: 'end', status, exitCode: 1, error: ERROR })),
];

function start({ holder = 'worker', idempotent = false, rollbackMode = null } = {}) {
  const identity = { id: 'run', command: 'ship', description: '', origin: 'web', createdBy: {}, idempotencyKey: null };

  return {
    ...newRun({ ...identity, holder, idempotent, rollbackMode }, { now: START, expireAfter: DAY }),
    currentStep: 'stepOne',
  };
}

function apply(run, trigger, now = START) {
  return { ...run, ...transition(Object.freeze(run), trigger, { now, expireAfter: DAY }) };
}

/** What the callers make sure of before they pull a trigger. */
function isAllowed({ rollback, endsAs, expiresAt }, { type }) {
  if (type === 'rollBack' || type === 'dismiss') return rollback === 'available' || rollback === 'failed';
  if (type === 'retry' || type === 'backoff') return !endsAs && rollback !== 'failed';

  return type !== 'expire' || expiresAt !== null;
}

/** Checks every move of random histories. */
function forEveryMove(check) {
  const starts = fc.record({
    holder: fc.constantFrom('worker', null),
    idempotent: fc.boolean(),
    rollbackMode: fc.constantFrom(null, 'auto', 'ask'),
  });
  const moves = fc.array(fc.tuple(fc.constantFrom(...TRIGGERS), fc.nat(DAY)), { maxLength: 20, size: 'max' });

  fc.assert(
    fc.property(starts, moves, (options, history) => {
      let [before, now] = [start(options), START];

      for (const [make, delay] of history) {
        now += delay;
        if (!isAllowed(before, make(now))) continue;

        const after = apply(before, make(now), now);
        check({ before, after, trigger: make(now), now });
        before = after;
      }
    }),
    { seed: 1, numRuns: 500 },
  );
}

test('whatever happens to a run, its fields agree with its status', () => {
  const seen = new Set();

  forEveryMove(({ after: run }) => {
    const { status } = run;
    seen.add(status);

    const isRollingBack = run.rollback === 'running';
    const hasStopped = hasEnded(status) || isRollingBack;
    const endedAs = run.endsAs ?? status;
    const alarm = run.waits.find(({ kind }) => kind === 'timer')?.until;

    expect(run.prompts.map(({ id }) => id)).toEqual(run.waits.flatMap(({ id, kind }) => (kind === 'prompt' ? id : [])));
    expect(run.prompt).toEqual(run.prompts[0] ?? null);
    if (run.prompt)
      expect([status, run.expiresAt]).toEqual([
        'waiting',
        run.waits
          .filter(({ expires }) => expires)
          .map(({ until }) => until)
          .sort()[0],
      ]);
    if (status === 'waiting') expect(run.waits.length).toBeGreaterThan(0);
    if (status === 'waiting' && !run.prompt) expect(run.expiresAt).toBeNull();
    if (status === 'waiting' && alarm) expect(run.wakeAt <= alarm).toBe(true);
    if (hasEnded(status)) expect([run.waits, run.holder]).toEqual([[], null]);
    if (['available', 'running', 'failed'].includes(run.rollback)) expect(needsJournal(run)).toBe(true);

    expect({
      isFinished: run.finishedAt !== null,
      isDue: run.dueAt !== null,
      hasExitCode: run.exitCode !== null,
      hasError: run.error !== null,
      cancelledAtStep: run.cancelledAtStep,
      failedAtStep: run.failedAtStep,
      isRollingBack: run.endsAs !== null,
    }).toEqual({
      isFinished: hasEnded(status),
      isDue: status === 'queued',
      hasExitCode: hasStopped,
      hasError: hasStopped && status !== 'completed',
      cancelledAtStep: endedAs === 'cancelled' ? 'stepOne' : null,
      failedAtStep: isRetryable(endedAs) ? 'stepOne' : null,
      isRollingBack,
    });
  });

  expect([...seen].sort()).toEqual([...RUN_STATUSES].sort());
});

test('a run completes only when its code says so, and only a retry or a rollback reopens one that has ended', () => {
  forEveryMove(({ before, after, trigger }) => {
    if (before.status === 'completed' || (before.status === 'cancelled' && !before.rollback))
      expect(after).toEqual(before);
    else if (after.status === 'completed')
      expect([hasEnded(before.status), trigger.status]).toEqual([false, 'completed']);

    if (hasEnded(before.status) && !hasEnded(after.status) && !after.endsAs) expect(trigger.type).toBe('retry');
    if (before.status === 'interrupted' && after.endsAs) expect(trigger.type).toMatch(/rollBack|expire|end/);
  });
});

test('a wait is read back as it was stored', () => {
  forEveryMove(({ before, after, trigger, now }) => {
    if (trigger.type !== 'wait' || hasEnded(before.status)) return;

    const { wait } = trigger;
    const earlier = before.waits.find(({ id, expires }) => id === wait.id && expires);
    expect(after.waits).toContainEqual({ ...wait, until: earlier?.until ?? wait.until ?? at(now + DAY) });
    expect(after.waits).toEqual(expect.arrayContaining(before.waits.filter(({ id }) => id !== wait.id)));
  });
});

test('a crash queues an idempotent step three times, and interrupts any other at once', () => {
  const statuses = [];
  for (let run = start({ idempotent: true }); run.status === 'running'; run = apply(run, { type: 'work' })) {
    run = apply(run, { type: 'crash' });
    statuses.push(run.status);
  }

  expect(statuses).toEqual(['queued', 'queued', 'queued', 'interrupted']);
  expect(apply(start(), { type: 'crash' })).toMatchObject({ status: 'interrupted', error: { code: 'interrupted' } });
});
