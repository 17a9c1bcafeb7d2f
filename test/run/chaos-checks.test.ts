// The chaos run's checks of a release, each against a ledger in which that one promise is broken.
import { expect, test } from 'vitest';
import { HOSTS, ROWS, STEPS } from '../../scripts/chaos/app/release-plan.js';
import { checkLock, checkRelease } from '../../scripts/chaos/release-checks.js';

const attemptAt = (row, holding) => ({ row, holding, attempt: `${row} ${holding}`, idempotencyKey: row });

/** A release that was taken over once, failed and was rolled back. Its lines are a second apart. */
function release(edit = () => {}, start = 0) {
  const facts = [
    { step: 'prepare' },
    { step: 'build' },
    { sleeps: 1000 },
    { woke: true },
    { message: 'first' },
    { step: 'migrate' },
    ...ROWS.slice(0, 4).map((row) => attemptAt(row, 'one')),
  ].map((fact) => ({ holding: 'one', ...fact }));
  const later = [
    ...ROWS.map((row) => attemptAt(row, 'two')),
    { results: Object.fromEntries(ROWS.map((row) => [row, `${row} two`])) },
    { deployed: Object.fromEntries(HOSTS.map((host) => [host, host])) },
    ...STEPS.toReversed().map((step) => ({ undoes: step, undone: step })),
  ].map((fact) => ({ holding: 'two', ...fact }));
  const operator = { hasEnded: true, ending: 'failed', sent: [{ message: 'first', status: 202 }], seenDone: new Map() };
  const children = ['notice', ...HOSTS].map((task) => ({ id: task, input: { task } }));
  const lines = [...facts, ...later];
  edit({ operator, children, lines });

  const timed = lines.map((line, index) => ({ at: start + 1000 * index, ...line }));
  return { operator, children, lines: timed, timely: timed };
}

test('a sound release passes', () => {
  expect([...checkRelease(release()), ...checkLock([release(), release(undefined, 100_000)])]).toEqual([]);
});

test.each([
  ['a sleep ended 1 ms early', ({ lines }) => Object.assign(lines[3], { at: 2999 })],
  ['its sleep never began', ({ lines }) => lines.splice(2, 1)],
  ['an acknowledged message was lost', ({ lines }) => Object.assign(lines[4], { message: 'second' })],
  ['its callback took two messages', ({ operator }) => operator.sent.push({ message: 'second', status: 202 })],
  ['a finished row ran again', ({ operator }) => operator.seenDone.set(ROWS[0], 9500)],
  ['5 rows of one holder ran again', ({ lines }) => lines.splice(6, 0, attemptAt(ROWS[4], 'one'))],
  ['2 runs were started for notice', ({ lines }) => lines.push({ task: 'notice', runId: 'other' })],
  ['its undo methods did not run latest first', ({ lines }) => lines.push(...lines.splice(-2).reverse())],
  ['it undid', ({ lines }) => lines.pop()],
  ['a former holder went on working', ({ lines }) => lines.push({ holding: 'one' })],
])('it finds that %s', (sentence, edit) => {
  expect(checkRelease(release(edit))).toContainEqual(expect.stringContaining(sentence));
});

test('it finds that two releases had one lock', () => {
  expect([...checkLock([release(), release(undefined, 5000)])]).toHaveLength(1);
});
