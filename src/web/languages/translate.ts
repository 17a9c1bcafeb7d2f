import { refuseConfig } from '../../app/config/check.ts';
import { isPlainObject, valueAt } from '../../app/config/merge.ts';
import { mapValues } from '../../base/objects.ts';
import { didYouMean, listOf, quote } from '../../base/wording.ts';
import { english } from './english.ts';
import type { Language, Phrase, SerializedPhrases } from './phrases.ts';

type Model = Phrase | { readonly [key: string]: Model };

const VALUE = /\{(\w+)\}/g;
const CATEGORIES = ['zero', 'one', 'two', 'few', 'many', 'other'];

/** Takes each phrase from the first of some checked translations that has it, or else from English. */
export function languageOf(tag: string, translations: readonly unknown[]): Language {
  const find = (...path: string[]): Phrase | undefined =>
    translations.map((each) => valueAt(each, path) as Phrase | undefined).find((each) => each !== undefined);

  function build(model: Model, path: string[]): SerializedPhrases {
    if (!isPhrase(model)) return mapValues(model, (inner, key) => build(inner, [...path, key]));

    const names = namesIn(model);
    const phrase = find(...path) ?? model;
    if (names.length === 0) return String(phrase);

    const numbered = (text = ''): string => text.replace(VALUE, (_, name: string) => `{${names.indexOf(name)}}`);
    return [typeof phrase === 'string' ? numbered(phrase) : (mapValues(phrase, numbered) as Phrase)];
  }

  const { stock, refusals, ...own } = english;
  const replacements = [
    ...Object.entries(stock).map(([key, wording]) => [wording, find('stock', key)]),
    ...Object.keys(refusals).map((code) => [`code:${code}`, find('refusals', code)]),
  ];

  return {
    tag,
    phrases: build(own, []),
    replacements: replacements.filter((pair): pair is [string, string] => pair[1] !== undefined),
  };
}

/** Refuses a key or a value's name that English does not have. `configKey` names it in the error. */
export function checkTranslation(given: unknown, configKey: string, model: Model = english): void {
  if (given === undefined) return;
  if (isPhrase(model)) {
    checkPhrase(given, configKey, model);
    return;
  }
  if (!isPlainObject(given)) refuseConfig(`${configKey} must be an object of phrases.`);

  for (const [key, inner] of Object.entries(given)) {
    if (!Object.hasOwn(model, key))
      refuseConfig(`in ${configKey}, there is no key ${quote(key)}.${didYouMean(key, Object.keys(model))}`);
    checkTranslation(inner, `${configKey}.${key}`, model[key]);
  }
}

function checkPhrase(given: unknown, configKey: string, model: Phrase): void {
  const takesForms = typeof model !== 'string';
  const hasForms =
    takesForms &&
    isPlainObject(given) &&
    'other' in given &&
    Object.keys(given).every((key) => CATEGORIES.includes(key));
  const names = namesIn(model);

  for (const text of hasForms ? Object.values(given) : [given]) {
    if (typeof text !== 'string' || text === '')
      refuseConfig(`${configKey} must be text${takesForms ? ', or plural forms such as { one, other }' : ''}.`);

    const unknown = namesIn(text).find((name) => !names.includes(name));
    const known = listOf(
      names.map((name) => `{${name}}`),
      'and',
    );
    if (unknown) refuseConfig(`${configKey} has no value {${unknown}}. It has ${names.length > 0 ? known : 'none'}.`);
  }
}

function isPhrase(model: Model): model is Phrase {
  return typeof model === 'string' || ('one' in model && 'other' in model);
}

function namesIn(phrase: Phrase): string[] {
  return Array.from((typeof phrase === 'string' ? phrase : phrase.other).matchAll(VALUE), ([, name = '']) => name);
}
