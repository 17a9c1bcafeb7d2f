// Prints the summary line that replaces a closed widget, and erases such lines again when the user goes back.
import type { Closing, FormPlace, Question } from '../../prompt/question.ts';
import { ACCENT, BOLD, DIM, hang, type Line, widthOf } from '../display/lines.ts';
import { eraseRowsAbove } from '../display/live-region.ts';
import type { Printer } from '../display/printer.ts';
import type { StreamWriter } from '../display/stream-writer.ts';
import { symbolsFor } from '../display/symbols.ts';
import { wrapSpans } from '../display/wrap-spans.ts';
import { layoutOf } from '../output/layout.ts';
import { drawInfo } from '../output/messages.ts';
import { viewSummary } from '../widgets/summary.ts';

/** Printed lines. They can be erased only while nothing has followed them, that is, while `writes` is unchanged. */
interface PrintedBlock {
  /** The field of a form that they sum up, counted from 1. 0 for a form's heading, and for any other prompt. */
  field: number;
  widths: number[];
  writes: number;
}

/** Older blocks have scrolled off the screen, and cannot be erased. */
const MAX_REMEMBERED = 200;

const printedBlocks = new WeakMap<StreamWriter, PrintedBlock[]>();

export function enterField(printer: Printer, place: FormPlace): void {
  if (place.isOpening) openForm(printer, place);
  else eraseFrom(printer, place.number);

  const notes = (place.notes ?? []).flatMap((note) => drawInfo(note, layoutOf(printer)));
  if (notes.length > 0) printBlock(printer, place.number, notes);
}

function openForm(printer: Printer, { label, hint }: FormPlace): void {
  const mark = { text: `${symbolsFor(printer.unicode).intro} `, ...ACCENT };
  const heading = [{ text: label, ...BOLD }, ...(hint ? [{ text: `\n${hint}`, ...DIM }] : [])];
  printBlock(printer, 0, hang(mark, wrapSpans(heading, printer.size.columns - 3)));
}

/** Prints a closed question's summary. If the user went back, it erases the previous prompt's summary instead. */
export function printSummary(printer: Printer, { prompt, form }: Question, closing: Closing): void {
  if (closing.reason !== 'back') {
    printBlock(printer, form?.number ?? 0, [
      viewSummary(prompt, closing, printer.size.columns, symbolsFor(printer.unicode)),
    ]);
  } else if (!closing.isWithinForm) {
    if (form) eraseFrom(printer, 0);
    eraseFrom(printer, 0);
  }
}

function printBlock(printer: Printer, field: number, lines: Line[]): void {
  const { writer } = printer;
  writer.startLine();
  writer.write(printer.paintLines(lines));

  const blocks = printedBlocks.get(writer)?.slice(-MAX_REMEMBERED) ?? [];
  printedBlocks.set(writer, [...blocks, { field, widths: lines.map(widthOf), writes: writer.surface.writes }]);
}

/** Erases the last prompt's lines from `field` on, unless other output has followed them. */
function eraseFrom({ writer, rewraps, size }: Printer, field: number): void {
  const blocks = printedBlocks.get(writer) ?? [];

  for (let last = blocks.at(-1); last && last.field >= field; last = last.field > 0 ? blocks.at(-1) : undefined) {
    blocks.pop();
    if (last.writes !== writer.surface.writes) continue;

    const rows = last.widths.map((width) => (rewraps ? Math.max(1, Math.ceil(width / size.columns)) : 1));
    writer.control(eraseRowsAbove(rows.reduce((sum, count) => sum + count, 0)));
    writer.surface.writes--;
  }
}
