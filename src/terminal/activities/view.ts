import { singleLine } from '../../base/escapes.ts';
import { endNotesOf, formatRate, formatSteps, formatTimeSpan, fractionOf, isCountdown } from '../../output/amounts.ts';
import { cellsOf } from '../../output/cells.ts';
import type { ActivityEvent } from '../../output/events.ts';
import { readableWidth, type Size } from '../display/capabilities.ts';
import { ACCENT, DIM, hang, type Line, truncate, widthOf } from '../display/lines.ts';
import { SPIN_INTERVAL, type Symbols, spinnerAt } from '../display/symbols.ts';
import { wrapSpans } from '../display/wrap-spans.ts';

const WIDEST_BAR = 30;
const NARROWEST_BAR = 8;
const SHORTEST_TIME_SHOWN = 1000;
const INDENT = { text: '  ' };

/** Draws the active activities within the screen's height. If rows are short, details are dropped first. */
export function viewActivities(activities: ActivityEvent[], screen: Size, symbols: Symbols): Line[] {
  const width = readableWidth(screen);

  // One row is for the cursor, and one keeps the top of the frame off the top of the screen.
  const rows = Math.max(1, screen.rows - 2);
  const shown = activities.length > rows ? activities.slice(0, Math.max(1, rows - 1)) : activities;
  const share = activities.length > rows ? 1 : Math.floor(rows / shown.length);
  const lines = shown.flatMap((activity) => viewActivity(activity, { columns: width, rows: share }, symbols));
  if (shown !== activities && rows > 1)
    lines.push([{ text: `  and ${activities.length - shown.length} more`, ...DIM }]);

  return lines.map((line) => truncate(line, width, symbols.ellipsis));
}

function viewActivity(activity: ActivityEvent, room: Size, symbols: Symbols): Line[] {
  const spinner = { text: `${spinnerAt(Math.floor(activity.elapsed / SPIN_INTERVAL), symbols)} `, ...ACCENT };
  const label = [spinner, { text: singleLine(activity.label) }];
  const hint = activity.hint ? [[INDENT, { text: singleLine(activity.hint), ...DIM }]] : [];
  const heading = (notes: string[]): Line => {
    const tail = viewNotes(notes, symbols);
    return [...truncate(label, Math.max(room.columns / 2, room.columns - widthOf(tail)), symbols.ellipsis), ...tail];
  };

  if (activity.look === 'progress') {
    if (room.rows === 1) return [heading([percentOf(activity) ?? formatSteps(activity)])];

    return [heading(timeOf(activity)), viewBar(activity, room.columns - 2, symbols), ...hint].slice(0, room.rows);
  }

  const time = isCountdown(activity) ? [`${formatTimeSpan(activity.remaining)} left`] : timeOf(activity);
  const top = [heading(time), ...hint].slice(0, room.rows);
  const log = activity.log.slice(Math.max(0, activity.log.length - (room.rows - top.length)));

  return [...top, ...log.map((line) => [{ text: `  ${symbols.rail} ${singleLine(line)}`, ...DIM }])];
}

function viewNotes(notes: string[], { separator }: Symbols): Line {
  return notes.length > 0 ? [{ text: `  ${notes.join(` ${separator} `)}`, ...DIM }] : [];
}

function timeOf({ elapsed }: ActivityEvent): string[] {
  return elapsed < SHORTEST_TIME_SHOWN ? [] : [formatTimeSpan(elapsed)];
}

/** Rounded down, so that 100% means done. */
function percentOf(activity: ActivityEvent): string | undefined {
  const fraction = fractionOf(activity);

  return fraction === null ? undefined : `${Math.floor(fraction * 100 + 1e-9)}%`;
}

/** The bar's width depends on the room alone, so that it holds still while the figures change. */
function viewBar(activity: ActivityEvent, columns: number, symbols: Symbols): Line {
  const { rate, remaining } = activity;
  const cells = Math.max(NARROWEST_BAR, Math.min(WIDEST_BAR, Math.floor(columns / 3)));
  const percent = percentOf(activity)?.padStart(5) ?? '';
  const steps = formatSteps(activity);
  const speed = rate === null ? [] : [formatRate(rate)];
  const left = remaining === null ? [] : [`${formatTimeSpan(remaining)} left`];

  const fullestFirst = [[steps, ...speed, ...left], [steps, ...left], [steps]].map((notes) =>
    viewNotes(notes, symbols),
  );
  const notes = fullestFirst.find((line) => cells + cellsOf(percent) + widthOf(line) <= columns) ?? [];
  const [start, end] = filledPart(activity, cells);

  return [
    INDENT,
    { text: symbols.unfilled.repeat(start), ...DIM },
    { text: symbols.filled.repeat(end - start), ...ACCENT },
    { text: symbols.unfilled.repeat(cells - end), ...DIM },
    { text: percent },
    ...notes,
  ];
}

/** Without a total, a short segment bounces back and forth. */
function filledPart(activity: ActivityEvent, cells: number): [start: number, end: number] {
  const fraction = fractionOf(activity);
  if (fraction !== null) return [0, Math.floor(Math.max(0, fraction) * cells)];

  const length = Math.ceil(cells / 5);
  const travel = cells - length;
  const start = travel - Math.abs((Math.floor(activity.elapsed / SPIN_INTERVAL) % (2 * travel)) - travel);

  return [start, start + length];
}

/** What an activity leaves behind: one line, and the log of a task that failed. */
export function viewEnded(activity: ActivityEvent, screen: Size, symbols: Symbols): Line[] {
  if (activity.isWithdrawn) return [];

  const width = readableWidth(screen);
  const isDone = activity.state === 'done';
  const mark = {
    text: `${isDone ? symbols.answered : symbols.unanswered} `,
    tone: isDone ? 'success' : 'error',
  } as const;
  const notes = [...(activity.look === 'progress' ? endNotesOf(activity) : []), ...timeOf(activity)];
  const label = wrapSpans([{ text: singleLine(activity.label) }], width - 2);
  const inOneLine = [...label.flat(), ...viewNotes(notes, symbols)];
  const notesBelow =
    notes.length > 0 ? wrapSpans([{ text: notes.join(` ${symbols.separator} `), ...DIM }], width - 2) : [];
  const heading = label.length === 1 && widthOf(inOneLine) <= width - 2 ? [inOneLine] : [...label, ...notesBelow];
  const log = isDone ? [] : activity.log.flatMap((text) => wrapSpans([{ text }], width - 4));

  return [...hang(mark, heading), ...log.map((line) => [{ text: `  ${symbols.rail} `, ...DIM }, ...line])];
}
