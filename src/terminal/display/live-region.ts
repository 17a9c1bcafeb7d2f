import { steadyNow } from '../../base/clock.ts';
import type { Size } from './capabilities.ts';
import { type Line, widthOf } from './lines.ts';
import type { Printer } from './printer.ts';
import type { Overlay } from './stream-writer.ts';

interface Position {
  row: number;
  column: number;
}

/** What a live region shows. It must be smaller than the screen, in both directions. */
export interface Frame {
  lines: Line[];
  /** Where typing lands. Without it the cursor is hidden, at the start of the last row. */
  caret?: Position | undefined;
}

interface LiveRegionOptions {
  /**
   * For a region that shows while the command works. It redraws synchronously, as busy code may never yield. It stays
   * hidden while a line is unfinished, so that streamed text is not broken up.
   */
  isBackground?: boolean;
}

// Limits synchronous redraws, so that a flood of output is not slowed by one for each line.
const BURST = { drawings: 30, milliseconds: 80 };

const HIDE_CURSOR = '\x1b[?25l';
const SHOW_CURSOR = '\x1b[?25h';
const WRAP_OFF = '\x1b[?7l';
const WRAP_ON = '\x1b[?7h';
const ERASE_RIGHT = '\x1b[K';
const ERASE_BELOW = '\x1b[J';

// Erase below from the second column: tmux treats an erase from the top left as `clear`, and saves it to history.
const ERASE_FROM_THIS_ROW = `\r${ERASE_RIGHT}\x1b[C${ERASE_BELOW}\r`;

const up = (rows: number): string => (rows > 0 ? `\x1b[${rows}A` : '');
const right = (columns: number): string => (columns > 0 ? `\x1b[${columns}C` : '');

/** Erases rows above the cursor, and all below them. */
export const eraseRowsAbove = (rows: number): string => up(rows) + ERASE_FROM_THIS_ROW;

/** The last rows of the screen, redrawn in place. Other output prints above them. */
export class LiveRegion implements Overlay {
  readonly #printer: Printer;
  readonly #view: (size: Size) => Frame;
  readonly #isBackground: boolean;
  #burst = { start: 0, drawings: 0 };
  #drawn: Frame | undefined;
  #scheduled: NodeJS.Immediate | undefined;
  #open = false;
  #watches: (() => void)[] = [];

  constructor(printer: Printer, view: (size: Size) => Frame, { isBackground = false }: LiveRegionOptions = {}) {
    this.#printer = printer;
    this.#view = view;
    this.#isBackground = isBackground;
  }

  open(): void {
    const { writer } = this.#printer;
    this.#open = true;
    writer.surface.overlay = this;
    writer.stream.on('resize', this.hide);
    this.#watches = this.#printer.screenWriters().map((other) => other.interceptOtherWrites());

    // A write that bypassed the writer may have left the cursor in mid-line. A full row of spaces wraps only in that
    // case, so the frame never overwrites that text.
    writer.startLine();
    writer.control(`${' '.repeat(writer.stream.columns || 0)}\r${ERASE_RIGHT}`);
    this.#draw();
  }

  /** Erases the region, and leaves the cursor where it began. It can be opened again. */
  close(): void {
    const { writer } = this.#printer;
    this.#open = false;
    writer.surface.overlay = undefined;
    writer.stream.off('resize', this.hide);
    for (const stop of this.#watches.splice(0)) stop();

    clearImmediate(this.#scheduled);
    this.#scheduled = undefined;
    this.#erase();
  }

  /** Draws again soon. A burst of changes costs one drawing. */
  refresh(): void {
    if (this.#open) this.#scheduled ??= setImmediate(() => this.#draw());
  }

  /** Redraws synchronously, unless the burst limit has been reached. */
  drawNow(): void {
    const now = steadyNow();
    if (now - this.#burst.start > BURST.milliseconds) this.#burst = { start: now, drawings: 0 };

    if (this.#open && ++this.#burst.drawings <= BURST.drawings) this.#draw();
    else this.refresh();
  }

  restore(): void {
    if (this.#isBackground) this.drawNow();
  }

  readonly hide = (): void => {
    this.#erase();
    this.refresh();
  };

  #draw(): void {
    clearImmediate(this.#scheduled);
    this.#scheduled = undefined;

    const { writer, size } = this.#printer;
    if (this.#isBackground && writer.surface.openLine) return;

    const frame = this.#view(size);
    const rows = frame.lines.map((line) => this.#printer.paint(line) + ERASE_RIGHT);
    const toCaret = frame.caret ? up(rows.length - 1 - frame.caret.row) + right(frame.caret.column) + SHOW_CURSOR : '';

    // Turn wrapping off: the window may have narrowed before we hear of it, and a wrapped row would break the count.
    const drawing = WRAP_OFF + rows.join('\r\n') + ERASE_BELOW + WRAP_ON;

    writer.startLine();
    writer.control(`${HIDE_CURSOR}${this.#toTop()}${drawing}\r${toCaret}`);
    this.#drawn = frame;
  }

  #erase(): void {
    if (!this.#drawn) return;

    this.#printer.writer.control(this.#toTop() + ERASE_FROM_THIS_ROW + SHOW_CURSOR);
    this.#drawn = undefined;
  }

  /** Moves the cursor to the frame's top. It counts rows at the current width, as a resize may have rewrapped them. */
  #toTop(): string {
    if (!this.#drawn) return '\r';

    const { lines, caret = { row: lines.length - 1, column: 0 } } = this.#drawn;
    const columns = this.#printer.rewraps ? this.#printer.size.columns : Infinity;
    const heights = lines.slice(0, caret.row).map((line) => Math.ceil(widthOf(line) / columns) || 1);

    return `\r${up(heights.reduce((sum, height) => sum + height, Math.floor(caret.column / columns)))}`;
  }
}
