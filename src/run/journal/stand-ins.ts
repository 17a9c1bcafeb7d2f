import type { Json } from '../../base/json.ts';
import type { FieldDescription } from '../../prompt/description.ts';
import { MASK } from '../model/record.ts';
import type { Secrets } from '../model/secrets.ts';

/** The kinds whose default or suggestions a person can edit. Any other takes only what it offers. */
const EDITABLE: readonly string[] = ['text', 'textarea', 'suggest', 'autocomplete', 'custom'];
/** What is left of a mask after typing in it or deleting from it. */
const PART_OF_MASK = '****';

/** The masked values that one field shows, each of which works as an answer in place of the real one. */
export class StandIns {
  /** Unknown until the field has been shown by this process. */
  kind: FieldDescription['kind'] | undefined;

  readonly #secrets: Secrets;
  readonly #standIns = new Map<unknown, string>();
  readonly #originals = new Map<string, unknown>();

  constructor(secrets: Secrets) {
    this.#secrets = secrets;
  }

  /** Stand-ins are numbered in the order of the description, so a replay gives the same ones. */
  for<Value extends string | number | undefined>(value: Value): Value | string {
    const masked = this.#secrets.mask(String(value));
    if (value === undefined || masked === String(value)) return value;

    const shown = masked.trim() === MASK ? MASK : withLineFeeds(masked);
    const standIn =
      this.#standIns.get(value) ?? (this.#originals.has(shown) ? `${shown}#${this.#originals.size + 1}` : shown);
    this.#standIns.set(value, standIn);
    this.#originals.set(standIn, value);

    return standIn;
  }

  forJson(value: Json): Json {
    return mapTexts(value, (text) => this.for(text)) as Json;
  }

  /** A raw value, with the real values in place of their stand-ins. */
  restore(raw: unknown): unknown {
    if (this.#originals.size === 0) return raw;

    return mapTexts(raw, (text) => this.#originals.get(withLineFeeds(String(text))) ?? text);
  }

  /**
   * Whether a raw value holds a mask that stands for nothing, as after an edit. Putting the secret back into it would let
   * whoever answers send the secret elsewhere, such as to another host in a URL.
   */
  isEdited(raw: unknown): boolean {
    // The suggestions that another process showed are not known here.
    const suggests = this.kind === 'suggest' || this.kind === 'autocomplete';
    const sign = this.#originals.size > 0 ? PART_OF_MASK : suggests ? MASK : undefined;
    if (!sign || !EDITABLE.includes(this.kind ?? '')) return false;

    let isEdited = false;
    mapTexts(raw, (text) => {
      const isKnown = this.#originals.has(withLineFeeds(String(text))) || this.#standIns.has(text);
      isEdited ||= !isKnown && String(text).includes(sign);
      return text;
    });

    return isEdited;
  }
}

/** Browsers change the line breaks of a text that nobody has touched. */
function withLineFeeds(text: string): string {
  return text.replace(/\r\n?/g, '\n');
}

/** Changes the texts and numbers in a value, and its keys. */
function mapTexts(value: unknown, change: (text: string | number) => unknown): unknown {
  if (typeof value === 'string' || typeof value === 'number') return change(value);
  if (Array.isArray(value)) return value.map((item) => mapTexts(item, change));
  if (typeof value !== 'object' || value === null) return value;

  return Object.fromEntries(Object.entries(value).map(([key, member]) => [change(key), mapTexts(member, change)]));
}
