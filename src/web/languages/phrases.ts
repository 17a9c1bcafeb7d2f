// Types that derive from the English phrases: a translation, its form in the page, and its form in the browser app.
import type { english } from './english.ts';

type English = typeof english;

/** A form for each of a language's plural categories. */
export type Plural = { readonly other: string } & { readonly [Category in Intl.LDMLPluralRule]?: string };
export type Phrase = string | Plural;

type Whole<Model> = Model extends string
  ? string
  : Model extends Plural
    ? Phrase
    : { readonly [Key in keyof Model]: Whole<Model[Key]> };
type Part<Model> = Model extends Phrase ? Whole<Model> : { readonly [Key in keyof Model]?: Part<Model[Key]> };

export type CompleteTranslation = Whole<English>;

/** The browser app's phrases in another language, shaped like `english`. Any may be left out. */
export type Translation = Part<English>;

/** A phrase with placeholders is wrapped in an array, and `{name}` becomes a position such as `{0}`. */
export type SerializedPhrases = string | [Phrase] | { [key: string]: SerializedPhrases };

type Values<Text> = Text extends `${string}{${string}}${infer Rest}` ? [string | number, ...Values<Rest>] : [];
type Callable<Model> = Model extends `${string}{${string}}${string}`
  ? (...values: Values<Model>) => string
  : Model extends string
    ? string
    : Model extends Plural
      ? (...values: Values<Model['other']>) => string
      : { readonly [Key in keyof Model]: Callable<Model[Key]> };

export type Words = Callable<Omit<English, 'stock' | 'refusals'>>;

/** One language, as a page carries it. */
export interface Language {
  tag: string;
  phrases: SerializedPhrases;
  /** What to show in place of the server's own words, by their wording or as `code:<error code>`. */
  replacements: [string, string][];
}
