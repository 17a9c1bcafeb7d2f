// `sleep()`, `callback()`, `startRun()` and `currentRun()`. They check their options, and leave the rest to the current run.
import { DURATION_ADVICE, type Duration, millisecondsOf } from '../base/duration.ts';
import { CuecardError } from '../base/errors.ts';
import { type KeyKinds, keyProblem } from '../base/keys.ts';
import { quote } from '../base/wording.ts';
import { currentChannel } from '../output/channel.ts';
import { nameFromLabel } from '../prompt/names.ts';
import { isSchema, type StandardSchema } from '../prompt/schema.ts';
import type { Actor } from './actor.ts';
import type { EachReport, EachRequest } from './each.ts';

const LONGEST_SLEEP = 366 * 86_400_000;
const LONGEST_NAME = 200;

/** Give either `for` or `until`. */
export interface SleepOptions {
  for?: Duration;
  /** A date, or a time in ISO 8601 with its offset. One that has passed ends the sleep at once. */
  until?: Date | string;
  /** What people see beside the countdown. */
  label?: string;
  name?: string;
  /** Lets whoever may answer the run skip the rest. Otherwise only administrators may. */
  skippable?: boolean;
}

export interface CallbackOptions<Message = unknown> {
  /** For `runs:signal`. */
  name: string;
  label?: string;
  /** Counts from when the callback is made. Without it, the run expires as it would at a prompt. */
  timeout?: Duration;
  /** A message that does not fit is refused, and the callback stays open. */
  schema?: StandardSchema<Message>;
}

/** An address that another system posts JSON to. It lasts until the end of its step. */
export interface Callback<Message> {
  /** It needs no sign-in, so it is masked like a secret. */
  readonly url: string;
  /** Gives the message. Past the timeout, it throws a `CuecardError` with the code `wait_timeout`. */
  wait(): Promise<Message>;
}

export interface StartOptions {
  /** Keeps the run in the queue for this long. */
  delay?: Duration;
}

/** How `app.start()` starts a run. */
export interface AppStartOptions extends StartOptions {
  /** Who the run is recorded for. Defaults to the account that runs the process. */
  user?: Actor;
  /** The same key from the same user gives the same run. */
  idempotencyKey?: string;
}

export interface StartedRun {
  id: string;
  /** Its page in the browser. */
  url: string;
}

export interface SleepRequest {
  name: string;
  label: string;
  skippable: boolean;
  /** When it ends, if it begins at that time. */
  endFrom(now: number): number;
}

export interface CallbackRequest {
  name: string;
  label: string;
  timeout: number | undefined;
  schema: StandardSchema | undefined;
}

export interface StartRequest extends Omit<AppStartOptions, 'delay'> {
  command: string;
  input: Readonly<Record<string, unknown>>;
  delay?: number | undefined;
}

/** The engine's side of these functions. */
export interface Runbook {
  currentRun(): { id: string | undefined; url: string | undefined };
  sleep(request: SleepRequest): Promise<void>;
  callback(request: CallbackRequest): Promise<Callback<unknown>>;
  each(request: EachRequest): Promise<EachReport<unknown>>;
  start(request: StartRequest): Promise<StartedRun>;
}

export interface RunbookChannel {
  runbook(): Runbook;
}

const SLEEP_KEYS: KeyKinds<SleepOptions> = {
  for: ['number', 'string'],
  until: ['object', 'string'],
  label: ['string'],
  name: ['string'],
  skippable: ['boolean'],
};
const CALLBACK_KEYS: KeyKinds<CallbackOptions> = {
  name: ['string'],
  label: ['string'],
  timeout: ['number', 'string'],
  schema: ['object', 'function'],
};
const START_KEYS: KeyKinds<StartOptions> = { delay: ['number', 'string'] };
const APP_START_KEYS: KeyKinds<AppStartOptions> = { ...START_KEYS, user: ['object'], idempotencyKey: ['string'] };

/**
 * Waits for up to a year. A recorded run survives a restart meanwhile, and holds no slot on a server.
 * @example
 * ```ts
 * import { sleep } from 'cuecard';
 *
 * await sleep({ for: '30m', label: 'Bake' });
 * ```
 */
export function sleep(time: Duration | SleepOptions): Promise<void> {
  return inRun('sleep()', (runbook) => runbook.sleep(sleepRequest(typeof time === 'object' ? time : { for: time })));
}

/**
 * Makes an address for one message from outside. A message that comes before `wait()` is kept.
 * @example
 * ```ts
 * import { callback, info } from 'cuecard';
 *
 * const build = await callback({ name: 'ci', timeout: '2h' });
 * await fetch('https://ci.example.com/builds', { method: 'POST', body: JSON.stringify({ notify: build.url }) });
 * info(JSON.stringify(await build.wait()));
 * ```
 */
export function callback<Message = unknown>(options: CallbackOptions<Message>): Promise<Callback<Message>> {
  return inRun('callback()', (runbook) => runbook.callback(callbackRequest(options))) as Promise<Callback<Message>>;
}

/**
 * Queues a run of another command, and does not wait for it. A replay of the step does not start it again.
 * @example
 * ```ts
 * import { link, startRun } from 'cuecard';
 *
 * const { url } = await startRun('report', { region: 'north' }, { delay: '1h' });
 * link(url);
 * ```
 */
export function startRun(
  command: string,
  input: Readonly<Record<string, unknown>> = {},
  options: StartOptions = {},
): Promise<StartedRun> {
  return inRun('startRun()', (runbook) => runbook.start(startRequest('startRun()', command, input, options)));
}

/** The id of the run that the caller is part of, and its page. Both are undefined in a run without a record. */
export function currentRun(): { id: string | undefined; url: string | undefined } {
  return findRunbook()?.currentRun() ?? { id: undefined, url: undefined };
}

export function findRunbook(): Runbook | undefined {
  return (currentChannel() as Partial<RunbookChannel> | undefined)?.runbook?.();
}

/** Passes the engine's own promise on, which notices a forgotten `await`. */
export function inRun<Result>(title: string, work: (runbook: Runbook) => Promise<Result>): Promise<Result> {
  const runbook = findRunbook();

  try {
    return runbook ? work(runbook) : refuseOptions(title, 'it works only inside a command.');
  } catch (error) {
    return Promise.reject(error);
  }
}

export function refuseOptions(title: string, problem: string): never {
  throw new CuecardError(title.startsWith('each') ? 'batch_invalid' : 'wait_invalid', `In ${title}, ${problem}`);
}

export function checkHeading(
  title: string,
  options: { name?: string; label?: string },
  keys: Parameters<typeof keyProblem>[1],
): void {
  const problem = keyProblem(options, keys);
  if (problem) refuseOptions(title, problem);
  if ([options.name, options.label].some((text) => text === '' || (text?.length ?? 0) > LONGEST_NAME))
    refuseOptions(title, `a name or a label has 1 to ${LONGEST_NAME} characters.`);
}

export function checkDuration(title: string, duration: unknown): number {
  return millisecondsOf(duration) ?? refuseOptions(title, `${quote(duration)} is not a duration. ${DURATION_ADVICE}`);
}

export function startRequest(
  title: 'startRun()' | 'app.start()',
  command: string,
  input: StartRequest['input'],
  options: AppStartOptions,
): StartRequest {
  checkHeading(title, options as object, title === 'startRun()' ? START_KEYS : APP_START_KEYS);
  if (typeof command !== 'string' || typeof input !== 'object' || !input || Array.isArray(input))
    refuseOptions(title, 'give the name of a command, and then its arguments and options by name.');

  return { ...options, command, input, delay: options.delay ? checkDuration(title, options.delay) : undefined };
}

function sleepRequest(options: SleepOptions): SleepRequest {
  const title = 'sleep()';
  if (options instanceof Date) refuseOptions(title, 'give a date as { until: date }.');

  checkHeading(title, options, SLEEP_KEYS);
  const {
    for: duration,
    until,
    label = options.name ?? 'Sleep',
    name = options.label ? nameFromLabel(label) : 'sleep',
  } = options;
  if ((duration === undefined) === (until === undefined)) refuseOptions(title, 'give either "for" or "until".');

  // A time without an offset would depend on the zone of whichever machine reads it.
  const isTime = until instanceof Date || /^\d{4}-\d\d-\d\dT[\d:.]+(Z|[+-]\d\d:\d\d)$/.test(String(until));
  const end = isTime ? new Date(until as Date | string).getTime() : Number.NaN;
  const length = duration === undefined || duration === 0 ? 0 : checkDuration(title, duration);
  if (until !== undefined && Number.isNaN(end))
    refuseOptions(title, `${quote(String(until))} is not a time. Give a Date, or text such as '2030-01-31T09:00:00Z'.`);

  function endFrom(now: number): number {
    const time = until === undefined ? now + length : Math.max(end, now);

    return time - now > LONGEST_SLEEP
      ? refuseOptions(title, 'the time lies more than a year ahead. Use a schedule for that.')
      : time;
  }

  return { name, label, skippable: options.skippable ?? false, endFrom };
}

function callbackRequest(options: CallbackOptions): CallbackRequest {
  const title = 'callback()';

  checkHeading(title, options, CALLBACK_KEYS);
  const {
    name = refuseOptions(title, 'give a "name", by which runs:signal finds it.'),
    label = name,
    timeout,
    schema,
  } = options;
  if (schema !== undefined && !isSchema(schema))
    refuseOptions(title, '"schema" must be a Standard Schema, as from Zod or Valibot.');

  return { name, label, schema, timeout: timeout === undefined ? undefined : checkDuration(title, timeout) };
}
