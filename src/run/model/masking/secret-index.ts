import { patternsOf } from './patterns.ts';
import { StartFilter } from './start-filter.ts';
import { walk } from './walk.ts';

/** Where a secret stands in a text: from `start` up to `end`. */
export interface Range {
  start: number;
  end: number;
}

/** What has been found in a text that may go on. */
export interface Findings {
  ranges: Range[];
  /** From here on, the text may turn out to be part of a secret. */
  openFrom: number;
  /** From here on, it would give away enough of one to be held back until more comes. */
  holdFrom: number;
}

export interface Search {
  /** Whether the text is cut off at its end, so that the start of a secret there is masked too. */
  isCutOff: boolean;
  /** Whether one block is enough before the ellipsis of `util.inspect()`. */
  findsShortCuts: boolean;
}

/** Fewer characters than this give little away, and a text often ends like the start of some pattern by chance. */
export const REVEALING_LENGTH = 4;

// A secret that was cut short is masked in whole blocks, and then up to the cut whatever stands there. If each further
// character had to agree, whoever can make a run print a text could find out a secret one character at a time.
const REST = String.raw`(?:\\{1,32}(?:u\w{4}|x\w\w|[^\\])|%\w\w(?:%[89ABab]\w){0,3}|&#?\w{1,8};|[^]){0,7}`;
const QUOTE = String.raw`\\{0,3}['"\x60]`;
const UP_TO_ELLIPSIS = new RegExp(String.raw`${REST}?(?=(?:${QUOTE})?(?:\.{3}|…))`, 'y');
const UP_TO_END = new RegExp(String.raw`${REST}(?:${QUOTE})?\.{0,2}$`, 'y');
const QUOTED_ELLIPSIS = new RegExp(String.raw`${QUOTE}\.{3}`, 'y');
const QUOTED_END = new RegExp(String.raw`${QUOTE}\.{0,2}$`, 'y');

/** Finds any number of secrets in one pass over a text. The filter rules out most positions, and `walk()` decides the rest. */
export class SecretIndex {
  #patterns: string[] = [];
  #waiting: string[] = [];
  #filter: StartFilter | undefined;

  get isEmpty(): boolean {
    return this.#patterns.length === 0 && this.#waiting.length === 0;
  }

  add(secret: string): void {
    this.#waiting.push(secret);
  }

  /** Adds to `found`. The ranges are in the order of their starts, and may overlap. */
  search(text: string, search: Search, found: Findings): void {
    if (this.#waiting.length > 0) this.#takeWaiting();
    const filter = this.#filter;
    if (!filter) return;

    for (let start = filter.next(text, 0); start < text.length; )
      start = filter.next(text, this.#examine(text, start, search, found));
  }

  /** Gives the position to go on from. */
  #examine(text: string, start: number, search: Search, found: Findings): number {
    const walked = walk(this.#patterns, text, start);
    const { end: wholeEnd, blockEnd, shortEnd, isOpen, openLength, isGivenUp } = walked;
    const block = walked.blockLength > walked.wholeLength && blockEnd > wholeEnd ? blockEnd : -1;
    const short = search.findsShortCuts && blockEnd < 0 && shortEnd > wholeEnd ? shortEnd : -1;
    const cutEnd = endOf(QUOTED_ELLIPSIS, text, short) < 0 ? endOf(UP_TO_ELLIPSIS, text, block) : short;
    const mayBeCut = cutEnd < 0 && Math.max(endOf(UP_TO_END, text, block), endOf(QUOTED_END, text, short)) >= 0;
    const end = search.isCutOff && mayBeCut ? text.length : Math.max(wholeEnd, cutEnd);

    if (end > start) found.ranges.push({ start, end });
    if (isOpen || mayBeCut) found.openFrom = Math.min(found.openFrom, start);
    if (openLength >= REVEALING_LENGTH || mayBeCut) found.holdFrom = Math.min(found.holdFrom, start);

    return isGivenUp ? Math.max(start + 1, end - 1) : start + 1;
  }

  #takeWaiting(): void {
    const added = this.#waiting.splice(0).flatMap(patternsOf);
    this.#insert(added);

    const kept = this.#filter && this.#patterns.length <= this.#filter.capacity ? this.#filter : undefined;
    this.#filter = kept ?? new StartFilter(this.#patterns.length);
    for (const pattern of kept ? added : this.#patterns) this.#filter.add(pattern);
  }

  /** Keeps the patterns sorted and distinct. For a few, finding their places is faster than sorting anew. */
  #insert(added: string[]): void {
    if (added.length > 100) {
      this.#patterns = [...new Set([...this.#patterns, ...added])].sort();
      return;
    }

    for (const pattern of added) {
      let [low, high] = [0, this.#patterns.length];
      while (low < high) {
        const middle = (low + high) >>> 1;
        if ((this.#patterns[middle] as string) < pattern) low = middle + 1;
        else high = middle;
      }
      if (this.#patterns[low] !== pattern) this.#patterns.splice(low, 0, pattern);
    }
  }
}

/** Where a sticky pattern ends that starts at `position`, or -1. */
function endOf(pattern: RegExp, text: string, position: number): number {
  pattern.lastIndex = position;

  return position >= 0 && pattern.test(text) ? pattern.lastIndex : -1;
}
