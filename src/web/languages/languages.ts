import { refuseConfig } from '../../app/config/check.ts';
import type { WebConfig } from '../../app/config/web-config.ts';
import { listOf, quote } from '../../base/wording.ts';
import { german } from './german.ts';
import type { Language } from './phrases.ts';
import { checkTranslation, languageOf } from './translate.ts';

const BUILT_IN: Readonly<Record<string, object>> = { en: {}, de: german };
const MAX_PREFERENCES = 30;

/** The languages that an application offers. */
export class Languages {
  /** Each with its name in that language. */
  readonly offered: { tag: string; name: string }[];

  readonly #all: Language[];
  readonly #configured: string | undefined;

  constructor({ language, languages = {} }: WebConfig) {
    for (const [tag, translation] of Object.entries(languages)) {
      if (!isTag(tag)) refuseConfig(`in web.languages, ${quote(tag)} is not a language tag such as fr or pt-BR.`);
      checkTranslation(translation, `web.languages.${tag}`);
    }

    const tags = Object.keys({ ...BUILT_IN, ...languages });
    this.#all = tags.map((tag) => languageOf(tag, [languages[tag], languages[baseOf(tag)], BUILT_IN[baseOf(tag)]]));
    this.offered = tags.map((tag) => ({ tag, name: new Intl.DisplayNames(tag, { type: 'language' }).of(tag) ?? tag }));
    this.#configured = language;

    if (language !== undefined && !tags.includes(language))
      refuseConfig(`web.language is ${quote(language)}. Use ${listOf(tags, 'or')}, or add it to web.languages.`);
  }

  /** The one that the user has chosen, or else the config's, or else the best for `Accept-Language`, or English. */
  pick(chosen: string | undefined, accepted = ''): Language {
    const find = (test: (tag: string) => boolean): Language | undefined =>
      this.#all.find(({ tag }) => test(tag.toLowerCase()));

    for (const preference of [chosen, this.#configured, ...parseAcceptLanguage(accepted)].map((each = '') =>
      each.toLowerCase(),
    )) {
      const found =
        find((tag) => tag === preference) ??
        find((tag) => tag === baseOf(preference)) ??
        find((tag) => baseOf(tag) === baseOf(preference));
      if (found) return found;
    }

    return this.#all[0] as Language;
  }
}

function parseAcceptLanguage(accepted: string): string[] {
  return accepted
    .toLowerCase()
    .split(',', MAX_PREFERENCES)
    .map((part) => part.split(';').map((piece) => piece.trim()))
    .map(([tag = '', quality = 'q=1']) => ({ tag, weight: Number(quality.slice('q='.length)) }))
    .filter(({ weight }) => weight > 0)
    .sort((first, second) => second.weight - first.weight)
    .map(({ tag }) => tag);
}

function baseOf(tag: string): string {
  return tag.split('-')[0] ?? '';
}

function isTag(tag: string): boolean {
  try {
    return /^[a-z]{2,3}\b/.test(tag) && new Intl.Locale(tag).baseName === tag;
  } catch {
    return false;
  }
}
