import { printable, stripEscapes } from '../../output/escapes.ts';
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
import { Channel } from './channel.ts';
import type { Line, Piece } from './lines.ts';
import { paint } from './paint.ts';

interface Surroundings extends Preferences {
  stdout: () => NodeJS.WriteStream;
  stderr: () => NodeJS.WriteStream;
}

/** Turns output into the text that suits one stream. */
export class Printer {
  readonly channel: Channel;
  readonly preferences: Surroundings;
  readonly unicode: boolean;
  readonly rewraps: boolean;
  /** Whether it may move the cursor. */
  readonly draws: boolean;
  /** Whether a piece with a safe URL becomes a link. */
  readonly links: boolean;
  readonly #depth: ColorDepth;

  constructor(stream: NodeJS.WriteStream, preferences: Surroundings) {
    this.channel = Channel.of(stream);
    this.preferences = preferences;
    this.unicode = supportsUnicode(preferences);
    this.rewraps = rewrapsOnResize(preferences);
    this.draws = canDraw(stream, preferences);
    this.links = this.draws && supportsLinks(preferences);
    this.#depth = colorDepthOf(stream, preferences);
  }

  get size(): Size {
    return sizeOf(this.channel.stream);
  }

  get colors(): boolean {
    return this.#depth !== 'none';
  }

  /** The channels that write to the screen. */
  neighbours(): Channel[] {
    const streams = new Set([this.preferences.stdout(), this.preferences.stderr()]);

    return [...streams].filter((stream) => stream.isTTY).map(Channel.of);
  }

  /** Pieces in their looks. A screen is spared every control character; a pipe only escape codes. */
  paint(pieces: readonly Piece[]): string {
    const clean = this.channel.stream.isTTY ? printable : stripEscapes;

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
