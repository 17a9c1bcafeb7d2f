// A meter redraws its line by printing a carriage return, and then the line anew. Only in a program's output does one
// mean that, and it becomes a span with `erasesLine`. In other text it breaks the line, so that data can hide nothing.

import type { OutputEvent, Span } from './events.ts';
import { plainText } from './plain.ts';

const REDRAW = /(?<!\r)(\r+)(?=[^\r\n])/;

/** Marks the carriage returns that redraw a line, in one stream of a program's output. */
export class RedrawReader {
  /** Carriage returns at the end so far. They wait for the next character, as they may be the start of a CRLF. */
  held = '';

  read(spans: Span[]): Span[] {
    return spans.flatMap((span) => {
      const text = this.held + span.text;
      if (!text.includes('\r')) return span;

      let end = text.length;
      while (text[end - 1] === '\r') end--;
      this.held = text.slice(end);

      const parts = text.slice(0, end).split(REDRAW);
      return parts.flatMap((part, index): Span[] => {
        if (index % 2 === 1) return [{ text: part, erasesLine: true }];
        return part ? [{ ...span, text: part }] : [];
      });
    });
  }
}

/** Drops what is drawn over. Only the first span may still erase a line: one that earlier output began. Mask first. */
export function foldRedraws(spans: Span[]): Span[] {
  const kept: Span[] = [];

  for (const span of spans) {
    if (span.erasesLine) eraseLine(kept);
    if (!span.erasesLine || kept.length === 0) kept.push(span);
  }

  return kept;
}

/** Removes the unfinished line from the end of a list of spans. */
export function eraseLine(spans: Span[]): void {
  for (let last = spans.pop(); last; last = spans.pop()) {
    const text = finishedLines(last.text);
    if (text) return void spans.push({ ...last, text });
  }
}

/** Plain text with further output, which may redraw its last line. */
export function appendOutput(text: string, output: OutputEvent): string {
  if (output.kind !== 'text' || !output.spans.some((span) => span.erasesLine)) return text + plainText(output);

  const spans = foldRedraws(output.spans);
  if (!spans[0]?.erasesLine) return text + plainText({ ...output, spans });

  return finishedLines(text) + plainText({ ...output, spans: spans.slice(1) });
}

export function finishedLines(text: string): string {
  return text.slice(0, text.lastIndexOf('\n') + 1);
}
