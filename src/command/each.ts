import { inspect } from 'node:util';
import type { Duration } from '../base/duration.ts';
import { type KeyKinds, keyProblem } from '../base/keys.ts';
import { quote } from '../base/wording.ts';
import { policyProblem, type RetryPolicy, retryPolicyOf } from './retry.ts';
import { checkDuration, checkHeading, inRun, refuseOptions } from './runbook.ts';

const MAX_CONCURRENCY = 1000;
const LONGEST_KEY = 1000;

type Source<Item> = Iterable<Item> | AsyncIterable<Item>;
type Input = Readonly<Record<string, unknown>>;

export interface EachOptions<Item> {
  /** Tells it from the step's other batches. */
  name: string;
  label?: string;
  /** What tells an item from the others, also after a restart. A text or a number is its own key by default. */
  key?(item: Item): string | number;
  /** How many items may be under way at once. 1 by default. */
  concurrency?: number;
  /** `stop`, the default, starts no more items after a failure, and throws. `collect` goes on, and reports it. */
  onError?: 'stop' | 'collect';
  /** Whether an item that a crash has cut off is safe to repeat. In an idempotent step, the run then goes on unasked. */
  idempotent?: boolean;
  /** Tries an item that throws again. A number is the total of attempts. */
  retry?: number | RetryPolicy;
  /** How many attempts may start in a second, or in another period. */
  rate?: number | { limit: number; per: Duration };
}

/** Runs a command for each item, as a run of its own. */
export interface EachChildOptions<Item> extends EachOptions<Item> {
  command: string;
  /** The command's arguments and options, by name. */
  input?(item: Item): Input | Promise<Input>;
}

/** The key is the same on every attempt, so an outside service can detect a repeat. `attempt` counts from 1. */
export type ItemWork<Item, Result> = (
  item: Item,
  details: { idempotencyKey: string; attempt: number },
) => Result | Promise<Result>;

/** What came of `each()`. */
export interface EachReport<Result> {
  done: number;
  failed: number;
  /** What the items returned, by key, without those that returned nothing. Reading it throws if they exceed 16 MB. */
  results: Map<string, Result>;
  /** 10,000 at most. */
  failures: { key: string; message: string }[];
}

export interface EachRequest
  extends Required<Pick<EachOptions<unknown>, 'name' | 'label' | 'concurrency' | 'onError' | 'idempotent'>> {
  source: Source<unknown>;
  keyOf(item: unknown): string;
  retry: RetryPolicy | undefined;
  /** The milliseconds between two starts. */
  interval: number;
  work: ItemWork<unknown, unknown> | undefined;
  children: { command: string; inputOf(item: unknown): Input | Promise<Input> } | undefined;
}

const KEYS: KeyKinds<EachChildOptions<unknown>> = {
  name: ['string'],
  label: ['string'],
  key: ['function'],
  concurrency: ['number'],
  onError: ['string'],
  idempotent: ['boolean'],
  retry: ['number', 'object'],
  rate: ['number', 'object'],
  command: ['string'],
  input: ['function'],
};

/**
 * Does some work for each item of a list or an async iterable. After a restart, finished items are not repeated.
 * @example
 * ```ts
 * import { each, info } from 'cuecard';
 *
 * const urls = ['https://example.com/a', 'https://example.com/b'];
 * const report = await each(urls, { name: 'check', concurrency: 8, onError: 'collect' }, async (url) => (await fetch(url)).status);
 * info(`${report.done} answered, and ${report.failed} did not.`);
 * ```
 */
export function each<Item, Result>(
  source: Source<Item>,
  options: EachOptions<Item>,
  work: ItemWork<Item, Result>,
): Promise<EachReport<Result>>;
export function each<Item>(source: Source<Item>, options: EachChildOptions<Item>): Promise<EachReport<unknown>>;
export function each(
  source: Source<unknown>,
  options: Partial<EachChildOptions<unknown>>,
  work?: ItemWork<unknown, unknown>,
): Promise<EachReport<unknown>> {
  return inRun('each()', (runbook) => runbook.each(eachRequest(source, options, work)));
}

function eachRequest(
  source: Source<unknown>,
  options: Partial<EachChildOptions<unknown>>,
  work: EachRequest['work'],
): EachRequest {
  checkHeading('each()', options, KEYS);

  const { name = refuseOptions('each()', 'give a "name".'), label = name, key, command, input } = options;
  const { concurrency = 1, onError = 'stop', idempotent = false } = options;
  const title = `each(${quote(name)})`;
  const refuse = (problem: string): never => refuseOptions(title, problem);
  const retry = retryPolicyOf(options);
  const retryProblem = retry && policyProblem(retry);

  if (typeof source !== 'object' || !source || !(Symbol.iterator in source || Symbol.asyncIterator in source))
    refuse('the items must be a list or an async iterable. Is an "await" missing?');
  if (command === undefined ? typeof work !== 'function' || input : work)
    refuse('give either a function for each item, or a "command" with its "input".');
  if (!Number.isInteger(concurrency) || concurrency < 1 || concurrency > MAX_CONCURRENCY)
    refuse(`concurrency must be a whole number from 1 to ${MAX_CONCURRENCY}.`);
  if (onError !== 'stop' && onError !== 'collect') refuse("onError must be 'stop' or 'collect'.");
  if (retryProblem) refuse(retryProblem);

  function keyOf(item: unknown): string {
    const given = key ? key(item) : item;
    const isKey = typeof given === 'string' || typeof given === 'bigint' || Number.isFinite(given);

    if (!isKey)
      refuse(
        key
          ? `an item has the key ${inspect(given, { depth: 0 })}. Make "key" return a text or a number.`
          : 'give a "key" that tells the items apart.',
      );
    if (String(given).length > LONGEST_KEY) refuse(`a key may have ${LONGEST_KEY} characters at most.`);

    return String(given);
  }

  const children = command === undefined ? undefined : { command, inputOf: input ?? (() => ({})) };
  // A copy, so that an item which changes the list does not change what was checked.
  const items = Array.isArray(source) ? [...source] : source;

  return {
    source: items,
    name,
    label,
    keyOf,
    concurrency,
    onError,
    idempotent,
    retry,
    interval: intervalOf(title, options.rate),
    work,
    children,
  };
}

function intervalOf(title: string, rate: EachOptions<unknown>['rate']): number {
  if (rate === undefined) return 0;

  const { limit, per } = typeof rate === 'number' ? { limit: rate, per: 1000 } : rate;
  const problem = typeof rate === 'object' && keyProblem(rate, { limit: ['number'], per: ['number', 'string'] });
  if (problem || !(limit > 0))
    refuseOptions(title, "rate must be a number above 0 for a second, or such as { limit: 100, per: '1m' }.");

  return checkDuration(title, per) / limit;
}
