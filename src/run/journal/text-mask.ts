import type { Span } from '../../output/events.ts';
import { textOf } from '../../output/plain.ts';
import { MASK } from '../model/record.ts';
import type { Range, Secrets } from '../model/secrets.ts';

/** The start of a secret that is at least this long is masked even if its rest never comes. */
const REVEALING_LENGTH = 4;

/** Masks the secrets in one stream of text, also where a secret is split over several writes. */
export class TextMask {
  readonly #secrets: Secrets;
  /** Spans that may be the start of a secret, and wait for what follows. */
  #held: Span[] = [];
  /** The possible start of a secret that had to be flushed. Later text is still matched against it. */
  #released = '';

  constructor(secrets: Secrets) {
    this.#secrets = secrets;
  }

  /** The spans that can be stored now. With `releaseAll`, nothing is held back. */
  pass(spans: Span[], releaseAll: boolean): Span[] {
    if (this.#secrets.isEmpty) return spans;

    const pending = [...this.#held, ...spans];
    const offset = this.#released.length;
    const text = this.#released + textOf(pending);
    const ranges = this.#secrets.rangesIn(text);
    const unfinished = this.#secrets.unfinishedFrom(text);
    const holdFrom = ranges.find(({ start, end }) => start < unfinished && unfinished < end)?.start ?? unfinished;

    if (releaseAll) {
      const isRevealing = text.length - unfinished >= REVEALING_LENGTH;
      const masked = isRevealing
        ? [...ranges.filter(({ end }) => end <= holdFrom), { start: holdFrom, end: text.length }]
        : ranges;
      this.#held = [];
      this.#released = text.slice(holdFrom);

      return cut(pending, offset, offset, text.length, masked);
    }

    const boundary = Math.max(holdFrom, offset);
    this.#held = cut(pending, offset, boundary, text.length, []);
    this.#released = text.slice(holdFrom, boundary);

    return cut(pending, offset, offset, boundary, ranges);
  }
}

/** The part of some spans from `from` up to `to`, with the ranges masked. The first span starts at `offset`. */
function cut(spans: Span[], offset: number, from: number, to: number, ranges: Range[]): Span[] {
  const result: Span[] = [];
  let spanStart = offset;
  let next = 0;

  for (const span of spans) {
    const end = Math.min(spanStart + span.text.length, to);
    let position = Math.max(spanStart, from);
    let text = '';

    while (position < end) {
      while ((ranges[next]?.end ?? Infinity) <= position) next++;
      const { start = Infinity, end: rangeEnd = Infinity } = ranges[next] ?? {};
      const stop = Math.min(end, position < start ? start : rangeEnd);

      if (position < start) text += span.text.slice(position - spanStart, stop - spanStart);
      else if (position === Math.max(start, from)) text += MASK;
      position = stop;
    }

    if (text) result.push({ ...span, text });
    spanStart += span.text.length;
  }

  return result;
}
