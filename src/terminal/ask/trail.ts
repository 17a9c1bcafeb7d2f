// The lines that widgets leave behind.
import type { Closing, FormPlace, Question } from '../../prompt/question.ts';
import type { Channel } from '../display/channel.ts';
import { flow } from '../display/flow.ts';
import { ACCENT, BOLD, DIM, hang, type Line, widthOf } from '../display/lines.ts';
import { eraseRowsAbove } from '../display/live-region.ts';
import type { Printer } from '../display/printer.ts';
import { symbolsFor } from '../display/symbols.ts';
import { drawInfo } from '../output/messages.ts';
import { pageOf } from '../output/page.ts';
import { viewSummary } from '../widgets/summary.ts';

/** Lines that were left behind. They are the last thing on the screen while the count of writes is still `writes`. */
interface Footprint {
  /** The field of a form that they sum up, counted from 1. 0 for a form's heading, and for any other prompt. */
  field: number;
  widths: number[];
  writes: number;
}

/** More lines than this have scrolled out of reach. */
const LONGEST_TRAIL = 200;

const trails = new WeakMap<Channel, Footprint[]>();

/** Readies the screen for a field of a form. */
export function enterField(printer: Printer, place: FormPlace): void {
  if (place.isOpening) openForm(printer, place);
  else retrace(printer, place.number);

  const notes = (place.notes ?? []).flatMap((note) => drawInfo(note, pageOf(printer)));
  if (notes.length > 0) leave(printer, place.number, notes);
}

function openForm(printer: Printer, { label, hint }: FormPlace): void {
  const mark = { text: `${symbolsFor(printer.unicode).intro} `, ...ACCENT };
  const heading = [{ text: label, ...BOLD }, ...(hint ? [{ text: `\n${hint}`, ...DIM }] : [])];
  leave(printer, 0, hang(mark, flow(heading, printer.size.columns - 3)));
}

/** Sums a closed question up in a line. Where the run went back from it, the prompt before is taken away instead. */
export function leaveTrail(printer: Printer, { prompt, form }: Question, closing: Closing): void {
  if (closing.reason !== 'back') {
    leave(printer, form?.number ?? 0, [
      viewSummary(prompt, closing, printer.size.columns, symbolsFor(printer.unicode)),
    ]);
  } else if (!closing.isWithinForm) {
    if (form) retrace(printer, 0);
    retrace(printer, 0);
  }
}

function leave(printer: Printer, field: number, lines: Line[]): void {
  const { channel } = printer;
  channel.startLine();
  channel.write(printer.paintLines(lines));

  const trail = trails.get(channel)?.slice(-LONGEST_TRAIL) ?? [];
  trails.set(channel, [...trail, { field, widths: lines.map(widthOf), writes: channel.surface.writes }]);
}

/** Takes away what the last prompt left from a field on, unless something was printed after it. */
function retrace({ channel, rewraps, size }: Printer, field: number): void {
  const trail = trails.get(channel) ?? [];

  for (let last = trail.at(-1); last && last.field >= field; last = last.field > 0 ? trail.at(-1) : undefined) {
    trail.pop();
    if (last.writes !== channel.surface.writes) continue;

    const rows = last.widths.map((width) => (rewraps ? Math.max(1, Math.ceil(width / size.columns)) : 1));
    channel.control(eraseRowsAbove(rows.reduce((sum, count) => sum + count, 0)));
    channel.surface.writes--;
  }
}
