// The promises of sleeps, callbacks, batches, children, rollbacks and locks, checked from outside.
import { CONCURRENCY, HOSTS, ROWS, STEPS } from './app/release-plan.js';

const distinct = (list) => [...new Set(list)];
const withoutRuns = (list) => list.filter((item, index) => item !== list[index - 1]);

/**
 * A sentence for each broken promise. `lines` are the release's lines of the ledger. `timely` lacks those of processes
 * that had just woken from a pause: they may finish what they had begun, so their lines prove nothing about order.
 */
export function checkRelease({ operator, children, lines, timely }) {
  if (!operator.hasEnded) return [`it did not end: ${operator.problem ?? operator.run?.status}`];

  const common = [...checkHolders(timely), ...checkSleep(operator, lines), ...checkRollback(operator, lines, timely)];
  if (operator.ending === 'cancelled') return [...common, ...checkChildren([], children, lines)];

  return [
    ...common,
    ...checkCallback(operator, lines),
    ...checkBatch(operator, lines, timely),
    ...checkChildren(HOSTS, children, lines),
  ];
}

/** `releases` have one target. Each has the lock from before its first line until after its last. */
export function* checkLock(releases) {
  const spans = releases
    .map(({ operator, timely }) => ({
      number: operator.number,
      times: timely.filter(({ holding }) => holding).map(({ at }) => at),
    }))
    .filter(({ times }) => times.length > 0)
    .sort((one, other) => one.times[0] - other.times[0]);

  for (const [index, { number, times }] of spans.slice(1).entries())
    if (times[0] < spans[index].times.at(-1)) yield `it had the lock together with release ${number}`;
}

function* checkHolders(timely) {
  const holdings = withoutRuns(timely.flatMap(({ holding }) => holding ?? []));
  const steps = withoutRuns(timely.flatMap(({ step }) => step ?? []));

  if (holdings.length > distinct(holdings).length) yield 'a former holder went on working';
  if (steps.length > distinct(steps).length) yield `a finished step ran again: ${steps}`;
}

function* checkSleep({ ending }, lines) {
  const { at, sleeps } = lines.find((line) => line.sleeps) ?? {};
  // A cancel may come just before it.
  if (!sleeps && ending !== 'cancelled') yield 'its sleep never began';

  const early = lines.find((line) => (line.woke || line.step === 'migrate') && line.at < at + sleeps);

  if (early) yield `a sleep ended ${at + sleeps - early.at} ms early`;
}

function* checkCallback({ sent }, lines) {
  const received = distinct(lines.flatMap(({ message }) => message ?? []));
  const stored = sent.filter(({ status }) => status === 202);
  const origin = sent.find(({ message }) => message === received[0]);

  if (distinct(lines.flatMap(({ url }) => url?.split('/api')[1] ?? [])).length > 1)
    yield "its callback's address changed";
  if (stored.length > 1 || received.length > 1) yield 'its callback took two messages';
  if (stored.some(({ message }) => message !== received[0])) yield 'an acknowledged message was lost';
  if (!origin || (origin.status >= 400 && origin.status < 500))
    yield 'it got a message that was refused, or never sent';
}

/** An attempt whose result is not the row's was under way when its holder was lost. */
function* checkBatch({ seenDone }, lines, timely) {
  const attempts = lines.filter(({ row }) => row);
  const reports = lines.flatMap(({ results }) => results ?? []);
  const [results = {}] = reports;
  const lost = attempts.filter(({ row, attempt }) => results[row] !== attempt);

  if (attempts.length - lost.length !== ROWS.length) yield 'a row has no result';
  if (reports.some((other) => ROWS.some((row) => other[row] !== results[row]))) yield "a row's result changed";
  if (timely.some(({ row, at }) => at > seenDone.get(row))) yield 'a finished row ran again';
  if (distinct(attempts.map(({ row, holding }) => row + holding)).length < attempts.length)
    yield 'a holder ran a row twice';

  for (const holding of distinct(lost.map((line) => line.holding))) {
    const count = lost.filter((line) => line.holding === holding).length;
    if (count > CONCURRENCY) yield `${count} rows of one holder ran again`;
  }

  const keys = [(line) => line.idempotencyKey, (line) => line.row + line.idempotencyKey];
  if (keys.some((keyOf) => distinct(attempts.map(keyOf)).length !== ROWS.length))
    yield "a row's idempotency key changed, or is another's";
}

function* checkChildren(hosts, children, lines) {
  for (const task of ['notice', ...hosts]) {
    const started = children.filter(({ input }) => input.task === task).map(({ id }) => id);
    const ids = distinct([...started, ...lines.filter((line) => line.task === task).map(({ runId }) => runId)]);

    if (started.length !== 1 || ids.length !== 1) yield `${ids.length} runs were started for ${task}`;
    if (task !== 'notice' && lines.some(({ deployed }) => deployed && deployed[task] !== ids[0]))
      yield `it did not get the result of its child for ${task}`;
  }
}

function* checkRollback({ ending }, lines, timely) {
  const due = { completed: [], failed: STEPS, cancelled: STEPS.slice(0, 2) }[ending].toReversed();
  const undone = distinct(lines.flatMap((line) => line.undone ?? []));
  const places = timely.flatMap((line) => line.undoes ?? line.undone ?? []).map((step) => due.indexOf(step));
  const first = timely.findIndex(({ undoes }) => undoes);

  if (undone.toSorted().join() !== due.toSorted().join()) yield `it undid "${undone}", and not "${due}"`;
  if (places.some((place, index) => place < places[index - 1])) yield 'its undo methods did not run latest first';
  if (first >= 0 && timely.slice(first).some(({ step, row }) => step ?? row)) yield 'a step ran during its rollback';
}
