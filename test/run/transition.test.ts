import fc from 'fast-check';
import { expect, test } from 'vitest';
import { hasEnded, isRetryable, RUN_STATUSES } from '../../src/run/model/record.ts';
import { newRun, transition } from '../../src/run/model/transition.ts';
import { timerUntil, waitsOf } from '../../src/run/model/wait.ts';

const START = Date.parse('2030-01-01T00:00:00Z');
const DAY = 86_400_000;
const at = (time) => new Date(time).toISOString();
const ERROR = { code: 'command_failed', message: 'No.' };

const promptWait = (id, until = null) => ({ kind: 'prompt', id, until, prompt: { id, kind: 'text', label: id } });

/** Each is made for the moment at which it happens. */
const TRIGGERS = [
  () => ({ type: 'work' }),
  () => ({ type: 'queue' }),
  () => ({ type: 'crash' }),
  () => ({ type: 'expire' }),
  () => ({ type: 'retry', isQueued: true, by: {}, fresh: false }),
  () => ({ type: 'retry', isQueued: false, by: {}, fresh: true }),
  () => ({ type: 'backoff', status: 'failed', error: ERROR, delay: 1000 }),
  () => ({ type: 'wait', wait: promptWait('a') }),
  (now) => ({ type: 'wait', wait: promptWait('b', at(now + 5000)) }),
  (now) => ({ type: 'wait', wait: timerUntil(at(now + 1000)) }),
  () => ({ type: 'end', status: 'completed', exitCode: 0, error: null }),
  ...['failed', 'cancelled', 'interrupted'].map((status) => () => ({ type: 'end', status, exitCode: 1, error: ERROR })),
];

function start({ holder = 'worker', idempotent = false } = {}) {
  const identity = { id: 'run', command: 'ship', description: '', origin: 'web', createdBy: {}, idempotencyKey: null };

  return { ...newRun({ ...identity, holder, idempotent }, { now: START, expireAfter: DAY }), currentStep: 'stepOne' };
}

function apply(run, trigger, now = START) {
  return { ...run, ...transition(Object.freeze(run), trigger, { now, expireAfter: DAY }) };
}

/** Checks every move of random histories. */
function forEveryMove(check) {
  const starts = fc.record({ holder: fc.constantFrom('worker', null), idempotent: fc.boolean() });
  const moves = fc.array(fc.tuple(fc.constantFrom(...TRIGGERS), fc.nat(DAY)), { maxLength: 20, size: 'max' });

  fc.assert(
    fc.property(starts, moves, (options, history) => {
      let [before, now] = [start(options), START];

      for (const [make, delay] of history) {
        now += delay;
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

    expect({
      waits: waitsOf(run).map(({ kind }) => kind),
      isFinished: run.finishedAt !== null,
      hasExitCode: run.exitCode !== null,
      hasError: run.error !== null,
      cancelledAtStep: run.cancelledAtStep,
      failedAtStep: run.failedAtStep,
      isHeldPastItsEnd: hasEnded(status) && run.holder !== null,
      expires: status === 'failed' ? 'until it has' : run.expiresAt !== null,
    }).toEqual({
      waits: { waiting: ['prompt'], queued: ['timer'] }[status] ?? [],
      isFinished: hasEnded(status),
      hasExitCode: hasEnded(status),
      hasError: hasEnded(status) && status !== 'completed',
      cancelledAtStep: status === 'cancelled' ? 'stepOne' : null,
      failedAtStep: isRetryable(status) ? 'stepOne' : null,
      isHeldPastItsEnd: false,
      expires: status === 'failed' ? 'until it has' : ['queued', 'waiting', 'interrupted'].includes(status),
    });
  });

  expect([...seen].sort()).toEqual([...RUN_STATUSES].sort());
});

test('a run completes only when its code says so, and only a retry reopens one that has ended', () => {
  forEveryMove(({ before, after, trigger }) => {
    if (['completed', 'cancelled'].includes(before.status)) expect(after).toEqual(before);
    else if (after.status === 'completed')
      expect([hasEnded(before.status), trigger.status]).toEqual([false, 'completed']);

    if (hasEnded(before.status) && !hasEnded(after.status)) expect(trigger.type).toBe('retry');
  });
});

test('a wait is read back as it was stored', () => {
  forEveryMove(({ before, after, trigger, now }) => {
    if (trigger.type !== 'wait' || hasEnded(before.status)) return;

    const isReplay = before.prompt?.id === trigger.wait.id;
    const until = isReplay ? before.expiresAt : (trigger.wait.until ?? at(now + DAY));
    expect(waitsOf(after)).toContainEqual({ ...trigger.wait, until });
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
