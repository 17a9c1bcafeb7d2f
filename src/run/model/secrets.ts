import { stripEscapes } from '../../base/escapes.ts';
import { knownSecrets } from './masking/known-secrets.ts';
import { type Findings, type Range, SecretIndex } from './masking/secret-index.ts';
import { MASK } from './record.ts';

/** The start of a secret that is at least this long is masked even if its rest never comes. */
const REVEALING_LENGTH = 4;

/** Finds and masks some secrets. */
export class Masker {
  readonly #own: SecretIndex;
  readonly #coversOtherRuns: boolean;

  constructor(own: SecretIndex, coversOtherRuns: boolean) {
    this.#own = own;
    this.#coversOtherRuns = coversOtherRuns;
  }

  get isEmpty(): boolean {
    return this.#own.isEmpty && !(this.#coversOtherRuns && knownSecrets().length > 0);
  }

  /** The text with every secret masked. It is a property, so that it can be handed on as a function. */
  readonly mask = (text: string): string => {
    if (this.isEmpty) return text;

    // Escape codes are dropped when text is shown, which could join the parts of a secret. One may also hold a secret.
    const bare = stripEscapes(text);
    return this.#replaceIn(bare) ?? (bare.length === text.length ? text : (this.#replaceIn(text) ?? text));
  };

  /** Where secrets stand in a text, in order. Secrets that overlap make one range. */
  search(text: string, isCutOff = false): Findings {
    const found: Findings = { ranges: [], openFrom: text.length, holdFrom: text.length };
    const findsShortCuts = this.#coversOtherRuns;

    this.#own.search(text, { isCutOff, held: 1, revealing: REVEALING_LENGTH, findsShortCuts }, found);
    // Among thousands of secrets, one starts with any character. And their starts are not this run's to try out.
    if (this.#coversOtherRuns)
      indexOfAllRuns().search(text, { isCutOff, held: 3, revealing: Infinity, findsShortCuts: false }, found);

    if (found.ranges.length > 1) found.ranges = merged(found.ranges);
    return found;
  }

  #replaceIn(text: string): string | undefined {
    const { ranges } = this.search(text);
    if (ranges.length === 0) return undefined;

    const kept = ranges.map(({ start }, index) => text.slice(ranges[index - 1]?.end ?? 0, start));
    return [...kept, text.slice(ranges.at(-1)?.end)].join(MASK);
  }
}

/** The values that must not appear in anything that a run stores or serves. */
export class Secrets extends Masker {
  /**
   * Also masks other runs' secrets. It is for errors, and for what is captured from the console and from programs. On
   * input or answers, it would tell whoever gives them whether they have guessed one.
   */
  readonly captured: Masker;

  readonly #values = new Set<string>();
  readonly #index: SecretIndex;

  constructor(values: Iterable<string> = []) {
    const index = new SecretIndex();
    super(index, false);
    this.#index = index;
    this.captured = new Masker(index, true);
    for (const value of values) this.add(value);
  }

  /** False if it was known. */
  add(value: string): boolean {
    if (!value.trim() || this.#values.has(value)) return false;

    this.#values.add(value);
    this.#index.add(value);
    return true;
  }
}

let allRuns = { secrets: knownSecrets(), indexed: 0, index: new SecretIndex() };

function indexOfAllRuns(): SecretIndex {
  const secrets = knownSecrets();
  if (secrets !== allRuns.secrets) allRuns = { secrets, indexed: 0, index: new SecretIndex() };
  while (allRuns.indexed < secrets.length) allRuns.index.add(secrets[allRuns.indexed++] as string);

  return allRuns.index;
}

function merged(ranges: Range[]): Range[] {
  const result: Range[] = [];

  for (const range of ranges.sort((first, second) => first.start - second.start)) {
    const last = result.at(-1);
    if (last && range.start < last.end) last.end = Math.max(last.end, range.end);
    else result.push(range);
  }

  return result;
}
