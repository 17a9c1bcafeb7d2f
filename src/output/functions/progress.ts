import { steadyNow } from '../../base/clock.ts';
import { CuecardError } from '../../base/errors.ts';
import { quote } from '../../base/wording.ts';
import { withinStep } from '../awaited.ts';
import { Activity } from './activity.ts';

export interface ProgressOptions {
  label: string;
  hint?: string;
  /** How many steps there are. Leave it out where that is not known. */
  total?: number | undefined;
}

/** A progress bar. It shows from `start()` or its first step on. */
export interface ProgressBar {
  start(): void;
  /** Counts steps as done. It throws if the run has been stopped. */
  advance(steps?: number): void;
  update(changes: Partial<ProgressOptions>): void;
  finish(): void;
}

type Steps<Item> = Iterable<Item> | AsyncIterable<Item>;
type Work<Item, Result> = (item: Item, bar: ProgressBar) => Result | Promise<Result>;

/** Yield after this many milliseconds: a loop that awaits only settled promises starves signals and requests. */
const LONGEST_WITHOUT_YIELDING = 20;

/** Returns a progress bar to advance by hand. */
export function progress(options: string | ProgressOptions): ProgressBar;
/** Does some work for each number from 0 up to `steps`, with a progress bar. Resolves to the results. */
export function progress<Result>(
  options: ProgressOptions & { steps: number },
  work: Work<number, Result>,
): Promise<Result[]>;
/**
 * Does some work for each item, one after another, with a progress bar. Resolves to the results.
 * @example
 * ```ts
 * import { progress } from 'cuecard';
 * const pages = await progress({ label: 'Fetching', steps: ['https://example.com'] }, (url) => fetch(url));
 * ```
 */
export function progress<Item, Result>(
  options: ProgressOptions & { steps: Steps<Item> },
  work: Work<Item, Result>,
): Promise<Result[]>;
export function progress<Item, Result>(
  given: string | (ProgressOptions & { steps?: number | Steps<Item> }),
  work?: Work<Item, Result>,
): ProgressBar | Promise<Result[]> {
  const options = typeof given === 'object' ? given : { label: given };
  const { steps } = options;
  const activity = new Activity(
    'progress',
    changesFrom({ hint: '', ...options, total: options.total ?? countOf(steps) }),
  );

  const bar: ProgressBar = {
    start: () => activity.start(),
    advance(count = 1) {
      activity.assertRunning();
      activity.update({ done: activity.done + amountOf(count, 'number of steps') });
    },
    update: (changes) => activity.update(changesFrom(changes)),
    finish: () => activity.end('done'),
  };
  if (work === undefined) return bar;
  if (steps === undefined || typeof work !== 'function') {
    throw new CuecardError(
      'output_invalid',
      "progress() takes steps and a function, as in progress({ label: 'Sending', steps: users }, send).",
    );
  }

  const items = typeof steps === 'number' ? (countTo(steps) as Steps<Item>) : steps;
  return withinStep(activity.during(() => runSteps(items, work, bar)));
}

async function runSteps<Item, Result>(
  steps: Steps<Item>,
  work: Work<Item, Result>,
  bar: ProgressBar,
): Promise<Result[]> {
  const results: Result[] = [];
  let yieldedAt = steadyNow();

  for await (const item of steps) {
    results.push(await work(item, bar));
    bar.advance();
    if (steadyNow() - yieldedAt < LONGEST_WITHOUT_YIELDING) continue;

    await new Promise(setImmediate);
    yieldedAt = steadyNow();
  }

  return results;
}

function* countTo(end: number): Generator<number> {
  for (let number = 0; number < end; number++) yield number;
}

function countOf(steps: unknown): number | undefined {
  if (Array.isArray(steps)) return steps.length;
  if (steps instanceof Set || steps instanceof Map) return steps.size;

  return typeof steps === 'number' ? steps : undefined;
}

function changesFrom({ label, hint, total }: Partial<ProgressOptions>): {
  label?: string;
  hint?: string;
  total?: number;
} {
  return {
    ...(label === undefined ? {} : { label: String(label) }),
    ...(hint === undefined ? {} : { hint: String(hint) }),
    ...((total ?? Infinity) === Infinity ? {} : { total: amountOf(total, 'total') }),
  };
}

function amountOf(amount: unknown, what: string): number {
  if (typeof amount === 'number' && Number.isFinite(amount) && amount >= 0) return amount;

  throw new CuecardError(
    'output_invalid',
    `${quote(amount)} is not a progress bar's ${what}. Give a number, 0 or more.`,
  );
}
