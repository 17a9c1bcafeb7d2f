import { stripEscapes } from '../../base/escapes.ts';
import { DISTINCTIVE_LENGTH, knownSecrets } from './masking/known-secrets.ts';
import { type Findings, type Range, REVEALING_LENGTH, SecretIndex } from './masking/secret-index.ts';
import { MASK } from './record.ts';

/** A longer start is found by its blocks. */
const LONGEST_START = 2 * DISTINCTIVE_LENGTH - 1;

/** Finds and masks some secrets. */
export class Masker {
  readonly #own: SecretIndex;
  readonly #starts: ReadonlySet<string>;
  readonly #coversOtherRuns: boolean;

  constructor(own: SecretIndex, starts: ReadonlySet<string>, coversOtherRuns: boolean) {
    this.#own = own;
    this.#starts = starts;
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

    this.#own.search(text, { isCutOff, findsShortCuts: this.#coversOtherRuns }, found);
    if (this.#coversOtherRuns) indexOfAllRuns().search(text, { isCutOff, findsShortCuts: false }, found);

    if (found.ranges.length > 1) found.ranges = merged(found.ranges);
    return found;
  }

  /** As `search`, for a text that may go on. Even one character of the run's own secrets is held back at its end. */
  searchStream(text: string, isCutOff: boolean): Findings {
    const found = this.search(text, isCutOff);
    let start = Math.max(found.openFrom, text.length - LONGEST_START);
    while (start < text.length && !this.#starts.has(text.slice(start))) start++;

    const isRevealing = isCutOff && text.length - start >= REVEALING_LENGTH;
    const ranges = isRevealing ? merged([...found.ranges, { start, end: text.length }]) : found.ranges;
    return { ranges, openFrom: found.openFrom, holdFrom: Math.min(found.holdFrom, start) };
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
  readonly #starts: Set<string>;

  /** `credentials` are in every run, so a text that ends like their first characters is left alone. */
  constructor(credentials: Iterable<string> = []) {
    const [index, starts] = [new SecretIndex(), new Set<string>()];
    super(index, starts, false);
    this.#index = index;
    this.#starts = starts;
    this.captured = new Masker(index, starts, true);
    for (const value of credentials) index.add(value);
  }

  /** Without the credentials. */
  get values(): string[] {
    return [...this.#values];
  }

  /** False if it was known. */
  add(value: string): boolean {
    if (!value.trim() || this.#values.has(value)) return false;

    this.#values.add(value);
    this.#index.add(value);
    for (let length = Math.min(value.length - 1, LONGEST_START); length > 0; length--)
      this.#starts.add(value.slice(0, length));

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
