import { splitList } from '../../base/text.ts';
import type { Choice, FoundChoice, MultisearchDescription, SearchDescription } from '../../prompt/description.ts';
import type { Results } from '../widgets/widget.ts';
import { type LinePrompt, NONE, note, type Reply } from './line-prompt.ts';
import { menuOf } from './menu.ts';
import { resultsOf } from './searcher.ts';

type Find = (query: string) => Promise<Choice[]>;

const KEEP = '+';

export function searchPrompt(prompt: SearchDescription, find: Find): LinePrompt {
  const listing = new ListedResults(find);

  return {
    guidance: ['Type something to search for.', ...note('Default', prompt.default?.label)],
    async read(line) {
      if (line.trim() === '') return { raw: undefined };

      const listed = listing.listed(line);
      if (listed) return { raw: listed };

      const results = await resultsOf(find, line.trim());
      const named = namedIn(results, line);
      return named ? { raw: named } : listing.show(results, (one) => `Type ${one}, or search again.`);
    },
  };
}

export function multisearchPrompt(prompt: MultisearchDescription, find: Find): LinePrompt {
  const listing = new ListedResults(find);
  const kept = new Map<unknown, FoundChoice>();
  const labelsOf = (choices: FoundChoice[]): string => choices.map(({ label }) => label).join(', ');
  const advice = (one: string): string =>
    `Type ${one}, or several with commas between, or search again. Start with ${KEEP} to choose and go on searching.`;

  function choose(choices: FoundChoice[], goesOn: boolean): Reply {
    for (const choice of choices) kept.set(choice.value, choice);
    const all = [...kept.values()];
    if (goesOn) return { lines: [...note('Chosen', labelsOf(all)), 'Search again, or press Enter to finish.'] };

    // Clear the selection, so that a refused answer does not leak into the next attempt.
    kept.clear();
    return { raw: all };
  }

  return {
    guidance: [`Type something to search for, or ${NONE} for none.`, ...note('Default', labelsOf(prompt.default))],
    async read(line) {
      const goesOn = line.startsWith(KEEP);
      const text = line.slice(goesOn ? KEEP.length : 0).trim();
      if (text === '') return kept.size > 0 ? choose([], goesOn) : { raw: undefined };
      if (text === NONE) {
        kept.clear();
        return { raw: [] };
      }

      // A label may have a comma in it.
      const whole = listing.listed(text);
      const listed = whole ? [whole] : splitList(text).map((word) => listing.listed(word));
      if (areAllFound(listed)) return choose(listed, goesOn);

      const results = await resultsOf(find, text);
      const named = [namedIn(results, text)];
      if (areAllFound(named)) return choose(named, goesOn);

      const each = text.includes(',') ? await Promise.all(splitList(text).map((word) => listing.lookUp(word))) : [];
      return areAllFound(each) ? choose(each, goesOn) : listing.show(results, advice);
    },
  };
}

function areAllFound(choices: (FoundChoice | undefined)[]): choices is FoundChoice[] {
  return choices.length > 0 && !choices.includes(undefined);
}

function foundIn({ query }: Results, option: Choice | undefined): FoundChoice | undefined {
  return option && { value: option.value, label: option.label, query };
}

/** The result whose value is this word, or else the only one with this label. */
function namedIn(results: Results, word: string): FoundChoice | undefined {
  const name = word.trim();
  const [labelled, rival] = results.options.filter(({ label }) => label.toLowerCase() === name.toLowerCase());

  return foundIn(
    results,
    results.options.find(({ value }) => String(value) === name) ?? (rival ? undefined : labelled),
  );
}

/** The results that were last listed, which a number refers to. */
class ListedResults {
  readonly #find: Find;
  #results: Results = { query: '', options: [] };

  constructor(find: Find) {
    this.#find = find;
  }

  listed(word: string): FoundChoice | undefined {
    return foundIn(this.#results, menuOf(this.#results.options).find(word)) ?? namedIn(this.#results, word);
  }

  async lookUp(word: string): Promise<FoundChoice | undefined> {
    return this.listed(word) ?? namedIn(await resultsOf(this.#find, word), word);
  }

  /** A search that finds nothing leaves the last list in force. */
  show(results: Results, advice: (one: string) => string): Reply {
    if (results.problem !== undefined) return { problem: results.problem };
    if (results.options.length === 0) return { lines: ['No matches. Search again.'] };

    const menu = menuOf(results.options);
    this.#results = results;

    return { lines: [...menu.lines, advice(menu.numbered ? 'a number' : 'one of these')] };
  }
}
