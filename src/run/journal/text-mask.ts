import { EscapeStripper, stripEscapes } from '../../base/escapes.ts';
import type { Span } from '../../output/events.ts';
import { textOf } from '../../output/plain.ts';
import type { Range } from '../model/masking/secret-index.ts';
import { MASK } from '../model/record.ts';
import type { Masker } from '../model/secrets.ts';

/** A secret keeps its text until `hide()`, so that a second mask can find another that it is part of. */
export type MarkedSpan = Span & { isSecret?: true };

/** Marks the secrets in one stream of text, also where a secret is split over several writes. */
export class TextMask {
  readonly #masker: Masker;
  /** Spans that may be the start of a secret, and wait for what follows. */
  #held: MarkedSpan[] = [];
  /** The possible start of a secret that has been passed on. Later text is still matched against it. */
  #released = '';

  constructor(masker: Masker) {
    this.#masker = masker;
  }

  get isHolding(): boolean {
    return this.#held.length > 0;
  }

  /** The spans that can be stored now. With `releaseAll`, nothing is held back. */
  pass(spans: MarkedSpan[], releaseAll: boolean): MarkedSpan[] {
    if (this.#masker.isEmpty || (spans.length === 0 && !this.isHolding)) return spans;

    const pending = [...this.#held, ...spans];
    const offset = this.#released.length;
    const text = this.#released + textOf(pending);
    const { ranges, openFrom, holdFrom } = this.#masker.searchStream(text, releaseAll);
    const outsideRanges = (position: number): number =>
      ranges.find(({ start, end }) => start < position && position < end)?.start ?? position;
    const boundary = releaseAll ? text.length : Math.max(outsideRanges(holdFrom), offset);

    this.#held = boundary === text.length ? [] : cut(pending, offset, boundary, text.length, []);
    this.#released = text.slice(outsideRanges(openFrom), boundary);

    return ranges.length === 0 && !this.isHolding ? pending : cut(pending, offset, offset, boundary, ranges);
  }
}

/** Masks a text that is whole. */
export function maskSpans(spans: Span[], masker: Masker): Span[] {
  const bare = spans.map((span) => ({ ...span, text: stripEscapes(span.text) }));
  const text = textOf(bare);

  return hide(cut(bare, 0, 0, text.length, masker.search(text).ranges));
}

/** A function that masks a text piece by piece. What it holds back comes out with the last piece. */
export function maskInPieces(masker: Masker): (piece: string, isLast: boolean) => string {
  const mask = new TextMask(masker);
  const escapes = new EscapeStripper();

  return (piece, isLast) =>
    masker.isEmpty ? piece : textOf(hide(mask.pass([{ text: escapes.strip(piece) }], isLast)));
}

/** Puts one mask in place of each run of secret spans, and joins it with neighbours that look the same. */
export function hide(spans: MarkedSpan[]): Span[] {
  if (!spans.some(({ isSecret }) => isSecret)) return spans;

  const shown: Span[] = [];
  for (const [index, { isSecret, ...span }] of spans.entries()) {
    if (isSecret && spans[index - 1]?.isSecret) continue;

    const text = isSecret ? MASK : span.text;
    const last = shown.at(-1);
    if (last && looksAlike(last, span)) last.text += text;
    else shown.push({ ...span, text });
  }

  return shown;
}

/** The part of some spans from `from` up to `to`, with the ranges marked. The first span starts at `offset`. */
function cut(spans: MarkedSpan[], offset: number, from: number, to: number, ranges: Range[]): MarkedSpan[] {
  const result: MarkedSpan[] = [];
  let spanStart = offset;
  let next = 0;

  for (const span of spans) {
    const end = Math.min(spanStart + span.text.length, to);

    for (let position = Math.max(spanStart, from); position < end; ) {
      while ((ranges[next]?.end ?? Infinity) <= position) next++;
      const { start = Infinity, end: rangeEnd = Infinity } = ranges[next] ?? {};
      const stop = Math.min(end, position < start ? start : rangeEnd);
      const text = span.text.slice(position - spanStart, stop - spanStart);

      result.push(position < start ? { ...span, text } : { ...span, text, isSecret: true });
      position = stop;
    }
    spanStart += span.text.length;
  }

  return result;
}

export function looksAlike(first: MarkedSpan, second: MarkedSpan): boolean {
  return (
    first.isSecret === second.isSecret &&
    first.erasesLine === second.erasesLine &&
    first.tone === second.tone &&
    first.fg === second.fg &&
    first.bg === second.bg &&
    first.options?.join() === second.options?.join()
  );
}
