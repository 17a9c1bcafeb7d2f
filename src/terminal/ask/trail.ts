// The lines that widgets leave behind.
import type { Closing, FormPlace, Question } from '../../prompt/question.ts';
import type { Channel } from '../display/channel.ts';
import { flow } from '../display/flow.ts';
import { ACCENT, BOLD, DIM, hang, widthOf } from '../display/lines.ts';
import { eraseRowsAbove } from '../display/live-region.ts';
import type { Printer } from '../display/printer.ts';
import { symbolsFor } from '../display/symbols.ts';
import { viewSummary } from '../widgets/summary.ts';

/** The summary of a prompt, or of a form's field, which are counted from 1. It is the last thing on the screen while the count of writes is still `writes`. */
interface Footprint {
  field: number;
  cells: number;
  writes: number;
}

/** More summaries than this have scrolled out of reach. */
const LONGEST_TRAIL = 200;

const footprints = new WeakMap<Channel, Footprint[]>();

/** Readies the screen for a field of a form. */
export function enterField(printer: Printer, place: FormPlace): void {
  if (place.isOpening) openForm(printer, place);
  else retrace(printer, place.number);
}

function openForm(printer: Printer, { label, hint }: FormPlace): void {
  const mark = { text: `${symbolsFor(printer.unicode).intro} `, ...ACCENT };
  const heading = [{ text: label, ...BOLD }, ...(hint ? [{ text: `\n${hint}`, ...DIM }] : [])];

  footprints.set(printer.channel, []);
  printer.channel.startLine();
  printer.channel.write(printer.paintLines(hang(mark, flow(heading, printer.size.columns - 3))));
}

/** Sums a closed question up in a line, unless the user went back from it. */
export function leaveTrail(printer: Printer, { prompt, form }: Question, closing: Closing): void {
  const { channel } = printer;
  if (closing.reason === 'back') {
    if (!form) takeLast(printer);
    return;
  }

  const line = viewSummary(prompt, closing, printer.size.columns, symbolsFor(printer.unicode));
  channel.startLine();
  channel.write(printer.paintLines([line]));

  const trail = (footprints.get(channel) ?? []).slice(-LONGEST_TRAIL);
  footprints.set(channel, [
    ...trail,
    { field: form?.number ?? 0, cells: widthOf(line), writes: channel.surface.writes },
  ]);
}

/** Takes away the summaries of the fields that are about to be asked again. */
function retrace(printer: Printer, field: number): void {
  const trail = footprints.get(printer.channel) ?? [];

  for (let last = trail.at(-1); last && last.field >= field; last = trail.at(-1)) erase(printer, trail);
}

/** Takes away the summary of the prompt that is about to be asked again. A form is shown anew, under what it left. */
function takeLast(printer: Printer): void {
  const trail = footprints.get(printer.channel) ?? [];

  if (trail.at(-1)?.field === 0) erase(printer, trail);
}

/** Erases the last summary, unless something was printed after it. */
function erase({ channel, rewraps, size }: Printer, trail: Footprint[]): void {
  const last = trail.pop();
  if (last?.writes !== channel.surface.writes) return;

  channel.control(eraseRowsAbove(rewraps ? Math.ceil(last.cells / size.columns) : 1));
  channel.surface.writes--;
}
