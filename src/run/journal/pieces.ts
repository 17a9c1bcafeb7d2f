import { stripEscapes } from '../../base/escapes.ts';
import type { OutputEvent } from '../../output/events.ts';

const LONGEST_PIECE = 64 * 1024;

/** One huge write as several, so that it can be capped, sent and read a part at a time. */
export function* inPieces(event: OutputEvent): Generator<OutputEvent> {
  if (event.kind !== 'text' || event.spans.reduce((sum, { text }) => sum + text.length, 0) <= LONGEST_PIECE)
    return yield event;

  for (const span of event.spans) {
    const text = stripEscapes(span.text);

    for (let start = 0; start < text.length; ) {
      const piece =
        text.length - start > LONGEST_PIECE ? upToBreak(text.slice(start, start + LONGEST_PIECE)) : text.slice(start);
      start += piece.length;
      yield { ...event, spans: [{ ...span, text: piece }] };
    }
  }
}

/** Cuts between words where it can: a secret that is concealed later is found only if it lies within one piece. */
function upToBreak(text: string): string {
  const end = ['\n', ' ', ','].map((mark) => text.lastIndexOf(mark)).find((index) => index >= 0);

  return end === undefined ? text.replace(/[\ud800-\udbff]$/, '') : text.slice(0, end + 1);
}
