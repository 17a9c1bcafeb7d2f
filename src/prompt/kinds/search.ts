import { CuecardError, hasCode, messageOf } from '../../base/errors.ts';
import { isObject } from '../../base/objects.ts';
import { quote } from '../../base/wording.ts';
import { ChoiceList, type Choices, type ValueOf } from '../choices.ts';
import type { ChoiceValue, FoundChoice } from '../description.ts';
import { onlyLabelled } from '../labels.ts';
import { COMMA_ADVICE, jsonListIn } from '../lists.ts';
import type { PromptOptions } from '../options.ts';
import { buildRequest, type FieldRequest, optionsOf, refusePrompt, type Siblings } from '../pipeline.ts';
import { isBlank, Refusal, readText } from '../reading.ts';
import { sendRequest } from '../request.ts';

type Find<Options> = (query: string) => Options | Promise<Options>;

/** A default: a value, which is also used as the query, or a value with the query that finds it. */
type Preferred<Value> = Value | { value: Value; query: string; label?: string };

export interface SearchOptions<Options extends Choices = Choices, Result = ValueOf<Options>>
  extends PromptOptions<ValueOf<Options>, Result, Preferred<ValueOf<Options>>> {
  /** Gives the options for a query, which is empty at first. It runs again to check an answer. */
  options: Find<Options>;
}

export interface MultisearchOptions<Options extends Choices = Choices, Result = ValueOf<Options>[]>
  extends PromptOptions<ValueOf<Options>[], Result, readonly Preferred<ValueOf<Options>>[]> {
  /** Gives the options for a query, which is empty at first. It runs again to check an answer. */
  options: Find<Options>;
}

const KEYS = { options: ['function'] } as const;
const MAX_CHOSEN = 1000;

/**
 * Asks for one of the options that a search finds, and resolves to its value.
 * @example
 * ```ts
 * import { search } from 'cuecard';
 * const zones = (query: string) => ['Europe/Berlin', 'Asia/Tokyo'].filter((zone) => zone.includes(query));
 * const zone = await search({ label: 'Time zone', options: zones });
 * ```
 */
export function search<const Options extends Choices, Result = ValueOf<Options>>(
  prompt: SearchOptions<Options, Result>,
): Promise<NoInfer<Result>> {
  return sendRequest(() => searchRequest(optionsOf(prompt) as unknown as SearchOptions));
}

/** Asks for any number of the options that searches find, and resolves to their values in the order of choosing. */
export function multisearch<const Options extends Choices, Result = ValueOf<Options>[]>(
  prompt: MultisearchOptions<Options, Result>,
): Promise<NoInfer<Result>> {
  return sendRequest(() => multisearchRequest(optionsOf(prompt) as unknown as MultisearchOptions));
}

export function searchRequest(options: SearchOptions<Choices, unknown>, siblings?: Siblings): FieldRequest {
  return buildRequest<ChoiceValue, FoundChoice>(options, siblings, () => ({
    keys: KEYS,
    describe: (common) => ({ kind: 'search', ...common, required: true, default: describeDefaults(options)[0] }),
    async read(raw) {
      if (isBlank(raw)) throw new Refusal('Search for an option, and choose it.');
      return new SearchVerifier(options).read(raw);
    },
    reread: (found) => new SearchVerifier(options).reread(found),
    toValue: ({ value }) => value,
    summarize: (_, { label }) => label,
    search: async (query) => (await searchWith(options.options, query, options.label)).choices,
  }));
}

export function multisearchRequest(options: MultisearchOptions<Choices, unknown>, siblings?: Siblings): FieldRequest {
  return buildRequest<ChoiceValue[], FoundChoice[]>(options, siblings, () => ({
    keys: KEYS,
    describe: (common) => ({ kind: 'multisearch', ...common, default: describeDefaults(options) }),
    read: (raw) => new SearchVerifier(options).readMany(raw ?? []),
    async reread(chosen) {
      const verifier = new SearchVerifier(options);
      return Promise.all(chosen.map((found) => verifier.reread(found)));
    },
    async keepOffered(chosen) {
      const verifier = new SearchVerifier(options);
      const found = await Promise.allSettled(
        chosen.slice(0, MAX_CHOSEN).map(async (each) => verifier.reread(asFound(each))),
      );

      return found.flatMap((each) => (each.status === 'fulfilled' ? each.value : []));
    },
    toValue: (chosen) => chosen.map(({ value }) => value),
    summarize: (_, chosen) => chosen.map(({ label }) => label).join(', '),
    search: async (query) => (await searchWith(options.options, query, options.label)).choices,
    requiredMessage: 'Choose at least one option.',
  }));
}

/** Runs the author's search function. Any error in it becomes `search_failed`. */
export async function searchWith(find: Find<Choices>, query: string, label: string): Promise<ChoiceList> {
  try {
    return new ChoiceList(await find(query), label);
  } catch (cause) {
    throw new CuecardError('search_failed', `The search failed: ${messageOf(cause)}`, { cause });
  }
}

function describeDefaults({
  label,
  options,
  default: preferred,
}: {
  label: string;
  options: unknown;
  default?: unknown;
}): FoundChoice[] {
  if (typeof options !== 'function')
    refusePrompt(label, 'needs options: a function of the query. For a fixed list, use select().');

  return ([preferred ?? []].flat() as Preferred<ChoiceValue>[]).map((each) =>
    typeof each === 'object'
      ? { label: String(each.value), ...each }
      : { value: each, label: String(each), query: String(each) },
  );
}

/** Verifies one answer by repeating its searches, so a client cannot submit a value that is not on offer. */
class SearchVerifier {
  readonly #options: { label: string; options: Find<Choices> };
  readonly #results = new Map<string, Promise<ChoiceList>>();

  constructor(options: { label: string; options: Find<Choices> }) {
    this.#options = options;
  }

  /** A raw value is `{ value, query }`, `{ label }`, or text that is its own query. */
  async read(raw: unknown): Promise<FoundChoice> {
    if (isObject(raw) && 'label' in raw && !('value' in raw)) return this.#readLabel(readText(raw.label).trim());

    const { value, query } = (typeof raw === 'object' && raw !== null && 'value' in raw ? raw : { value: raw }) as {
      value: unknown;
      query?: unknown;
    };
    const text = readText(value);

    for (const each of new Set([readText(query ?? text.trim()), text.trim()])) {
      const list = await this.#findOrRefuse(each);
      if (list.has(text)) return foundIn(list, list.readOne(text), each);
    }

    const advice = (await this.#find(text.trim())).adviceFor(text);
    throw new Refusal(`The search does not offer ${quote(text)}.${advice}`);
  }

  async readMany(raw: unknown): Promise<FoundChoice[]> {
    const items =
      typeof raw === 'string' ? (jsonListIn(raw) ?? raw.split(',').filter((item) => item.trim())) : [raw].flat();
    if (items.length > MAX_CHOSEN) throw new Refusal(`Choose at most ${MAX_CHOSEN}.`);

    const chosen = new Map<ChoiceValue, FoundChoice>();
    try {
      for (const item of items) await this.read(item).then((found) => chosen.set(found.value, found));
    } catch (error) {
      // The commas may be part of one label, so try the whole text.
      if (typeof raw !== 'string' || items.length < 2) throw error;
      const whole = await this.read(raw).catch(() => undefined);
      if (whole) return [whole];

      const isCut = error instanceof Refusal && !jsonListIn(raw) && (await this.#hasFoundComma());
      throw isCut ? new Refusal(error.message + COMMA_ADVICE) : error;
    }

    return [...chosen.values()];
  }

  async reread({ value, query }: Omit<FoundChoice, 'label'>): Promise<FoundChoice> {
    const list = await this.#find(query);

    return foundIn(list, list.readOffered(value), query);
  }

  async #hasFoundComma(): Promise<boolean> {
    const searches = await Promise.allSettled(this.#results.values());
    const choices = searches.flatMap((search) => (search.status === 'fulfilled' ? search.value.choices : []));

    return choices.some(({ value, label }) => `${value}${label}`.includes(','));
  }

  /** For text from somebody who sees only labels. It must not be taken for another option's value. */
  async #readLabel(text: string): Promise<FoundChoice> {
    const list = await this.#findOrRefuse(text);
    const choice = onlyLabelled(list.choices, text);
    if (!choice) throw new Refusal(`Choose one of the options that the search finds for ${quote(text)}.`);

    return foundIn(list, list.readOne(choice.value), text);
  }

  #findOrRefuse(query: string): Promise<ChoiceList> {
    return this.#find(query).catch((error: unknown) =>
      Promise.reject(hasCode(error, 'search_failed') ? new Refusal(error.message) : error),
    );
  }

  #find(query: string): Promise<ChoiceList> {
    const result = this.#results.get(query) ?? searchWith(this.#options.options, query, this.#options.label);
    this.#results.set(query, result);

    return result;
  }
}

/** A form's draft comes from a client, so it may hold anything. */
function asFound(raw: unknown): Omit<FoundChoice, 'label'> {
  const { value, query = value } = isObject(raw) ? raw : { value: raw };

  return { value: readText(value), query: readText(query) };
}

function foundIn(list: ChoiceList, value: ChoiceValue, query: string): FoundChoice {
  return { value, label: list.labelOf(value), query };
}
