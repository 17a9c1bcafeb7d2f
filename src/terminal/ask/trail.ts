// The lines that widgets leave behind.
import type { Closing, FormPlace, Question } from '../../prompt/question.ts';
import type { Channel } from '../display/channel.ts';
import { flow } from '../display/flow.ts';
import { ACCENT, BOLD, DIM, hang, widthOf } from '../display/lines.ts';
import { eraseRowsAbove } from '../display/live-region.ts';
import type { Printer } from '../display/printer.ts';
import { symbolsFor } from '../display/symbols.ts';
import { viewSummary } from '../widgets/summary.ts';

/** The summary of a form's field. It is the last thing on the screen while the count of writes is still `writes`. */
interface Footprint {
  field: number;
  cells: number;
  writes: number;
}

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
  if (closing.reason === 'back') return;

  const line = viewSummary(prompt, closing, printer.size.columns, symbolsFor(printer.unicode));
  channel.startLine();
  channel.write(printer.paintLines([line]));
  if (form) footprints.get(channel)?.push({ field: form.number, cells: widthOf(line), writes: channel.surface.writes });
}

/** Takes away the summaries of the fields that are about to be asked again, unless something was printed after them. */
function retrace({ channel, rewraps, size }: Printer, field: number): void {
  const trail = footprints.get(channel) ?? [];

  for (let last = trail.at(-1); last && last.field >= field; last = trail.at(-1)) {
    trail.pop();
    if (last.writes !== channel.surface.writes) continue;

    channel.control(eraseRowsAbove(rewraps ? Math.ceil(last.cells / size.columns) : 1));
    channel.surface.writes--;
  }
}
