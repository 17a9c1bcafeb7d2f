import { printable, stripEscapes } from '../../base/escapes.ts';
import { MASK } from './record.ts';

/** Where a secret stands in a text: from `start` up to `end`. */
export interface Range {
  start: number;
  end: number;
}

// Error messages truncate a quoted value to this length, so that prefix of a long secret is masked too.
const QUOTED_LENGTH = 80;

/** The values that must not appear in anything that a run stores or serves. */
export class Secrets {
  readonly #values = new Set<string>();
  readonly #forms = new Set<string>();

  get isEmpty(): boolean {
    return this.#forms.size === 0;
  }

  /** Adds a secret, with the forms that it takes when it is quoted, trimmed or put in a URL. False if it was known. */
  add(value: string): boolean {
    if (!value.trim() || this.#values.has(value)) return false;

    const inJson = JSON.stringify(value).slice(1, -1);
    const forms = [
      value,
      value.trim(),
      stripEscapes(value),
      printable(value),
      inJson,
      ...urlForms(value),
      value.slice(0, QUOTED_LENGTH),
    ];
    for (const form of forms) if (form.trim()) this.#forms.add(form);
    this.#values.add(value);

    return true;
  }

  /** The text with every secret masked. It is a property, so that it can be handed on as a function. */
  readonly mask = (text: string): string => {
    if (this.isEmpty) return text;

    // Escape codes are dropped when text is shown, which could join the parts of a secret.
    const bare = stripEscapes(text);
    const ranges = this.rangesIn(bare);
    if (ranges.length === 0) return bare;

    const kept = ranges.map(({ start }, index) => bare.slice(ranges[index - 1]?.end ?? 0, start));
    return [...kept, bare.slice(ranges.at(-1)?.end)].join(MASK);
  };

  /** Where secrets stand in a text, in order. Secrets that overlap make one range. */
  rangesIn(text: string): Range[] {
    const found: Range[] = [];
    for (const form of this.#forms) {
      for (let start = text.indexOf(form); start >= 0; start = text.indexOf(form, start + 1)) {
        found.push({ start, end: start + form.length });
      }
    }

    const merged: Range[] = [];
    for (const range of found.sort((first, second) => first.start - second.start)) {
      const last = merged.at(-1);
      if (last && range.start < last.end) last.end = Math.max(last.end, range.end);
      else merged.push(range);
    }

    return merged;
  }

  /** Where the end of a text starts to look like the beginning of a secret. The text's length if it does not. */
  unfinishedFrom(text: string): number {
    let earliest = text.length;

    for (const form of this.#forms) {
      const first = form.charAt(0);
      let start = text.indexOf(first, Math.max(0, text.length - form.length + 1));
      while (start >= 0 && !form.startsWith(text.slice(start))) start = text.indexOf(first, start + 1);
      if (start >= 0) earliest = Math.min(earliest, start);
    }

    return earliest;
  }
}

/** Each part of a URL escapes other characters. */
function urlForms(value: string): string[] {
  const wellFormed = Buffer.from(value).toString();
  const url = Object.assign(new URL('http://user@host'), { password: wellFormed, search: `?${wellFormed}` });

  return [
    encodeURIComponent(wellFormed),
    encodeURI(wellFormed),
    String(new URLSearchParams([['', wellFormed]])).slice(1),
    url.password,
    url.search.slice(1),
  ];
}

/** Every piece of text in a value that is to be concealed. */
export function textsIn(value: unknown, seen = new Set<unknown>()): string[] {
  if (typeof value === 'string' || typeof value === 'number' || typeof value === 'bigint') return [String(value)];
  if (typeof value !== 'object' || value === null || seen.has(value)) return [];

  seen.add(value);
  if (value instanceof URL) return [value.href];
  if (value instanceof Date) return [String(value.toJSON())];
  if (Buffer.isBuffer(value)) return [value.toString(), value.toString('hex'), value.toString('base64')];
  if (ArrayBuffer.isView(value)) return [];

  const members = value instanceof Map || value instanceof Set ? [...value.values()] : Object.values(value);
  return members.flatMap((member) => textsIn(member, seen));
}
