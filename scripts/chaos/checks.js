// The promises, checked from outside: against what customers were told, and against the flows' own ledger.
import { createHash } from 'node:crypto';
import { isDeepStrictEqual } from 'node:util';

const STEPS = ['open', 'unlock', 'charge', 'close'];
/** For how many milliseconds after waking a process may finish the statement that it was paused in. */
const WAKING = 2000;

const digestOf = (text) => createHash('sha256').update(text).digest('hex');
const repeated = (list) => list.filter((item, index) => list.indexOf(item) !== index);

/** A sentence for each broken promise. `lines` are the flow's lines of the ledger, without the late ones. */
export function checkFlow({ customer, run, events, lines }) {
  const broken = [...checkLedger(lines)];
  if (run?.status !== 'completed') return [...broken, `it did not end: ${customer.problem ?? run?.status}`];

  return [...broken, ...checkAnswers(customer, run), ...checkEvents(customer, run, events), ...checkResult(run, lines)];
}

/**
 * What a paused process did on waking, when its run had moved on. Nothing can prevent that one act, but it must be the
 * last of its holding, as the next needs a write. A replay needs none, so it may also read earlier receipts again.
 */
export function isLate(line, lines, pauses) {
  const isLast = lines.findLast(({ holding }) => holding === line.holding) === line;

  const earlier = lines.slice(0, lines.indexOf(line));
  const isReplayed = line.receipt && earlier.some(({ receipt }) => receipt === line.receipt);

  return isWaking(line, pauses) && (isReplayed || (isLast && earlier.at(-1)?.holding !== line.holding));
}

export function isWaking(line, pauses) {
  return pauses.some(({ pid, at }) => pid === line.pid && line.at >= at && line.at < at + WAKING);
}

function* checkLedger(lines) {
  const holdings = [...new Set(lines.map(({ holding }) => holding))];

  for (const [index, line] of lines.entries()) {
    const earlier = lines.slice(0, index);
    const isAfter = (test) => earlier.some(test);

    if (isAfter(({ holding }) => holdings.indexOf(holding) > holdings.indexOf(line.holding)))
      yield `a former holder went on working, in process ${line.pid}`;
    if (line.step && isAfter(({ step }) => STEPS.indexOf(step) > STEPS.indexOf(line.step)))
      yield `the finished step ${line.step} ran again`;
    if (line.paid && isAfter(({ turn, receipt }) => receipt && turn === line.turn))
      yield `the recorded once() of turn ${line.turn} ran again`;
    if (
      line.paid &&
      isAfter(
        ({ turn, paid, idempotencyKey }) => paid && (turn === line.turn) !== (idempotencyKey === line.idempotencyKey),
      )
    )
      yield `the idempotency key of turn ${line.turn} changed, or is another turn's`;
  }
}

function* checkAnswers({ acknowledged }, { answers, result }) {
  for (const { promptId, label, value } of acknowledged) {
    const isUsed = label === 'Key' ? result.digest === digestOf(value) : result.notes[label.split(' ')[1]] === value;
    const isStored = answers.some(
      (answer) => answer.promptId === promptId && (label === 'Key' || answer.value === value),
    );

    if (!isUsed || !isStored) yield `the acknowledged answer to "${label}" was lost`;
  }
}

function* checkEvents(customer, run, events) {
  const of = (type) => events.filter((event) => event.type === type);
  const charges = Array.from({ length: customer.turns }, (_, turn) => `Charged ${turn}\n`).join('');
  const steps = of('step').map(({ step, phase }) => `${step} ${phase}`);

  if (events.length !== run.lastEvent || events.some(({ number }, index) => number !== index + 1))
    yield 'its events have a gap';
  if (!isDeepStrictEqual(customer.events, events.slice(0, customer.events.length)))
    yield 'an event changed after it was read';
  if (steps.join() !== STEPS.flatMap((step) => [`${step} started`, `${step} finished`]).join())
    yield `its steps are ${steps}`;
  if (of('answer').length !== customer.turns + 1 || repeated(of('prompt').map(({ label }) => label)).length > 0)
    yield 'a prompt was asked or answered twice';
  if (Object.values(run.stepOutputs).join('') !== `Unlocked with ********\n${charges}`)
    yield `its output is ${JSON.stringify(run.stepOutputs)}`;
}

function* checkResult({ result }, lines) {
  if (lines.some(({ turn, receipt }) => receipt && receipt !== result.receipts[turn]))
    yield 'the result of a recorded once() changed';
}
