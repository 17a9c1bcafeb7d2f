import { printable, stripEscapes } from '../../base/escapes.ts';
import { isSafeUrl } from '../../output/events.ts';
import {
  type ColorDepth,
  canDraw,
  colorDepthOf,
  type Preferences,
  rewrapsOnResize,
  type Size,
  sizeOf,
  supportsLinks,
  supportsUnicode,
} from './capabilities.ts';
import type { Line, Piece } from './lines.ts';
import { paint } from './paint.ts';
import { StreamWriter } from './stream-writer.ts';

interface PrinterOptions extends Preferences {
  stdout: () => NodeJS.WriteStream;
  stderr: () => NodeJS.WriteStream;
}

/** Turns output into the text that suits one stream. */
export class Printer {
  readonly writer: StreamWriter;
  readonly preferences: PrinterOptions;
  readonly unicode: boolean;
  readonly rewraps: boolean;
  readonly draws: boolean;
  /** Whether a piece with a safe URL becomes a link. */
  readonly links: boolean;
  readonly #depth: ColorDepth;

  constructor(stream: NodeJS.WriteStream, preferences: PrinterOptions) {
    this.writer = StreamWriter.of(stream);
    this.preferences = preferences;
    this.unicode = supportsUnicode(preferences);
    this.rewraps = rewrapsOnResize(preferences);
    this.draws = canDraw(stream, preferences);
    this.links = this.draws && supportsLinks(preferences);
    this.#depth = colorDepthOf(stream, preferences);
  }

  get size(): Size {
    return sizeOf(this.writer.stream);
  }

  get colors(): boolean {
    return this.#depth !== 'none';
  }

  screenWriters(): StreamWriter[] {
    const streams = new Set([this.preferences.stdout(), this.preferences.stderr()]);

    return [...streams].filter((stream) => stream.isTTY).map(StreamWriter.of);
  }

  /** Styles pieces for this stream. A TTY has all control characters removed, and a pipe only escape sequences. */
  paint(pieces: readonly Piece[]): string {
    const clean = this.writer.stream.isTTY ? printable : stripEscapes;

    return pieces
      .map((piece) => {
        const text = paint({ ...piece, text: clean(piece.text, this.colors) }, this.#depth);
        return this.links && piece.url && isSafeUrl(piece.url) ? `\x1b]8;;${piece.url}\x07${text}\x1b]8;;\x07` : text;
      })
      .join('');
  }

  paintLines(lines: readonly Line[]): string {
    return lines.map((line) => `${this.paint(line)}\n`).join('');
  }
}
