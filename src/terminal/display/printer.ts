import { printable, stripEscapes } from '../../output/escapes.ts';
import type { OutputEvent, Span } from '../../output/events.ts';
import { drawTable } from '../../output/table.ts';
import {
  type ColorDepth,
  colorDepthOf,
  type Preferences,
  rewrapsOnResize,
  type Size,
  sizeOf,
  supportsUnicode,
} from './capabilities.ts';
import { Channel } from './channel.ts';
import { paint } from './paint.ts';

/** Turns output into the text that suits one stream. */
export class Printer {
  readonly channel: Channel;
  readonly unicode: boolean;
  readonly rewraps: boolean;
  readonly #depth: ColorDepth;

  constructor(stream: NodeJS.WriteStream, preferences: Preferences) {
    this.channel = Channel.of(stream);
    this.unicode = supportsUnicode(preferences);
    this.rewraps = rewrapsOnResize(preferences);
    this.#depth = colorDepthOf(stream, preferences);
  }

  get size(): Size {
    return sizeOf(this.channel.stream);
  }

  render(event: OutputEvent): string {
    switch (event.kind) {
      case 'text':
        return this.paint(event.spans);
      case 'table': {
        const fitted = { width: this.size.columns, ascii: !this.unicode };
        return this.paint(drawTable(event, this.channel.stream.isTTY ? fitted : { ascii: true }));
      }
    }
  }

  /** Spans in their looks. A screen is spared every control character; a pipe only escape codes. */
  paint(spans: readonly Span[]): string {
    const clean = this.channel.stream.isTTY ? printable : stripEscapes;
    const keepColors = this.#depth !== 'none';

    return spans.map((span) => paint({ ...span, text: clean(span.text, keepColors) }, this.#depth)).join('');
  }
}
