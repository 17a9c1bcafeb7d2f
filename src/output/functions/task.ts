import { CuecardError } from '../../base/errors.ts';
import { lastForm, singleLine } from '../../base/escapes.ts';
import { withinStep } from '../awaited.ts';
import { currentChannel } from '../channel.ts';
import { Activity } from './activity.ts';

/** What the work of a spinner can change. */
export interface Spinner {
  update(label: string): void;
}

/** What the work of `task()` gets: a spinner with a log under it. */
export interface Task extends Spinner {
  /** Adds a line to the rolling log. */
  line(text: string): void;
  /** Adds text that may end in mid-line, as a program's output does. */
  write(text: string): void;
}

const LOG_LINES = 10;
const LONGEST_LINE = 500;
const LONGEST_UNFINISHED = 64 * 1024;

/**
 * Shows a spinner while some work goes on, and resolves to its result.
 * @example
 * ```ts
 * import { spin } from 'cuecard';
 * const response = await spin('Checking the site', () => fetch('https://example.com'));
 * ```
 */
export function spin<Result>(label: string, work: (spinner: Spinner) => Result | Promise<Result>): Promise<Result> {
  return withinStep(showSpinner(label, work));
}

/**
 * Shows a spinner with the work's latest lines under it. They stay only if it fails.
 * @example
 * ```ts
 * import { type CommandIO, task } from 'cuecard';
 * const build = (io: CommandIO) =>
 *   task('Building', ({ write }) => io.exec('make', [], { silent: true, onOutput: write }));
 * ```
 */
export function task<Result>(label: string, work: (task: Task) => Result | Promise<Result>): Promise<Result> {
  return withinStep(showTask(label, work));
}

async function showSpinner<Result>(
  label: string,
  work: (spinner: Spinner) => Result | Promise<Result>,
): Promise<Result> {
  const activity = activityFor('spinner', label, work);

  return activity.during(() => work({ update: (changed) => activity.update({ label: String(changed) }) }));
}

async function showTask<Result>(label: string, work: (task: Task) => Result | Promise<Result>): Promise<Result> {
  const activity = activityFor('task', label, work);
  const channel = currentChannel();
  let log: string[] = [];
  let unfinished = '';

  // Secrets are masked before lines are cut or dropped.
  const maskPiece = channel?.maskInPieces?.() ?? ((piece: string): string => piece);
  const write = (text: string): void => add(maskPiece(String(text), false));
  const line = (text: string): void => add(`${maskPiece('', true)}${channel?.mask?.(String(text)) ?? text}\n`);

  function add(masked: string): void {
    const whole = unfinished + masked;
    const end = whole.lastIndexOf('\n') + 1;
    unfinished = whole.slice(end).slice(-LONGEST_UNFINISHED);
    // An unfinished line shows only if it is a meter, which is not finished until the work is.
    const meter = unfinished.includes('\r') ? [shownForm(unfinished)] : [];
    if (end === 0 && meter.length === 0) return;

    const finished = whole
      .slice(0, end)
      .split('\n')
      .slice(-LOG_LINES - 1, -1);
    log = [...log, ...finished.map(shownForm)].slice(-LOG_LINES);
    activity.update({ log: [...log, ...meter].slice(-LOG_LINES) });
  }

  return activity.during(async () => {
    try {
      return await work({
        write,
        line,
        update: (changed) => activity.update({ label: String(changed) }),
      });
    } finally {
      add(maskPiece('', true));
      if (unfinished) add('\n');
    }
  });
}

function shownForm(line: string): string {
  return singleLine(lastForm(line))
    .slice(0, LONGEST_LINE)
    .replace(/[\ud800-\udbff]$/, '');
}

function activityFor(look: 'spinner' | 'task', label: unknown, work: unknown): Activity {
  if (typeof label === 'string' && typeof work === 'function') return new Activity(look, { label });

  const name = look === 'task' ? 'task' : 'spin';
  throw new CuecardError(
    'output_invalid',
    `${name}() takes a label and a function, as in ${name}('Building', async () => …).`,
  );
}
