// The phrases of the page's language, ready to use. They are written in web/languages/.
import type { Phrase, Plural, SerializedPhrases, Words } from '../web/languages/phrases.ts';
import { settings } from './settings.ts';

const { tag, phrases, replacements } = settings.language;

/** The language in use, in the browser's own variety of it: dates in `en-GB` differ from those in `en-US`. */
export const locale = globalThis.navigator?.languages.find((each) => each.startsWith(`${tag}-`)) ?? tag;

const plurals = new Intl.PluralRules(locale);
const replacing = new Map(replacements);

export const formatNumber = new Intl.NumberFormat(locale).format;

/** Everything the interface says. A phrase with values is a function of them, in the order that they have in English. */
export const words = compile(phrases) as Words;

/** Translates a server's message, looked up by its exact wording or else by its error code. */
export function translated(text: string, code = ''): string {
  return replacing.get(text) ?? replacing.get(`code:${code}`) ?? text;
}

export function translatedProblems(problems: Record<string, string>): Map<string, string> {
  return new Map(Object.entries(problems).map(([name, problem]) => [name, translated(problem)]));
}

function compile(sent: SerializedPhrases): unknown {
  if (typeof sent === 'string') return sent;
  if (Array.isArray(sent)) return (...values: (string | number)[]) => fill(sent[0], values);

  return Object.fromEntries(Object.entries(sent).map(([key, inner]) => [key, compile(inner)]));
}

function fill(phrase: Phrase, values: (string | number)[]): string {
  const formOf = (forms: Plural): string => forms[plurals.select(Number(values[0]))] ?? forms.other;

  return (typeof phrase === 'string' ? phrase : formOf(phrase)).replace(/\{(\d)\}/g, (_, position: string) => {
    const value = values[Number(position)] ?? '';

    return typeof value === 'number' ? formatNumber(value) : value;
  });
}
