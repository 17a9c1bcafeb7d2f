import { printable } from '../../base/escapes.ts';
import type { OutputEvent, Span, Tone } from '../../output/events.ts';
import { plainText } from '../../output/plain.ts';
import { loggedOutput } from '../../run/model/logged-output.ts';
import type { RunEvent } from '../../run/model/record.ts';

/** A longer line counts as several, so that no line is too heavy to send or to draw. */
const LONGEST_LINE = 1000;
const NOTE_TONES: Record<string, Tone> = { info: 'info', warning: 'warning', error: 'error', alert: 'error' };

/** One line of a log, without its line break. */
export interface LogLine {
  spans: Span[];
  /** Set where it was too long, and goes on in the next. */
  continues?: true;
}

/** Cuts output into lines, whatever events it came in. */
export class LineCutter {
  /** The length of the line that has not ended yet. */
  column: number;

  #spans: Span[] = [];

  /** With a `column`, it starts in the middle of a line, and its first line lacks that many characters. */
  constructor(column = 0) {
    this.column = column;
  }

  get unfinished(): LogLine[] {
    return this.column > 0 ? [{ spans: this.#spans }] : [];
  }

  /** The lines that this event ends. */
  *add(event: RunEvent): Generator<LogLine> {
    const output = loggedOutput(event, this.column > 0);

    for (const span of output ? spansOf(output) : []) {
      if (span.erasesLine) {
        this.#endLine(false);
        continue;
      }

      const text = printable(span.text);

      for (let start = 0; start < text.length; ) {
        const room = LONGEST_LINE - this.column;
        const ahead = text.slice(start, start + room + 1);
        const lineEnd = ahead.indexOf('\n');
        const isTooLong = lineEnd < 0 && ahead.length > room;
        const piece = isTooLong ? wholeCharacters(ahead.slice(0, room)) : ahead.slice(0, lineEnd < 0 ? room : lineEnd);

        if (piece) this.#spans.push({ ...span, text: piece });
        this.column += piece.length;
        start += piece.length + (lineEnd < 0 ? 0 : 1);
        if (lineEnd >= 0 || isTooLong) yield this.#endLine(isTooLong);
      }
    }
  }

  #endLine(continues: boolean): LogLine {
    const spans = this.#spans;
    this.#spans = [];
    this.column = 0;

    return continues ? { spans, continues } : { spans };
  }
}

function spansOf(output: OutputEvent): Span[] {
  if (output.kind === 'text') return output.spans;

  return [{ text: plainText(output), tone: output.kind === 'note' ? NOTE_TONES[output.look] : undefined }];
}

function wholeCharacters(text: string): string {
  return text.replace(/[\ud800-\udbff]$/, '');
}
