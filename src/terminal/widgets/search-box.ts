import type { Span } from '../../output/events.ts';
import type { Choice, FoundChoice } from '../../prompt/description.ts';
import type { Size } from '../display/capabilities.ts';
import { DIM } from '../display/lines.ts';
import type { Symbols } from '../display/symbols.ts';
import type { Key } from '../input/keys.ts';
import { type Editor, edit, editorWith } from './editor.ts';
import { activeOption, directionOf, type List, listOf, updateList } from './list.ts';
import { viewField, viewOptions, viewProblem } from './list-view.ts';
import { type Body, below, type Results } from './widget.ts';

/** A search field with its latest results. While the query is empty, the `pinned` choices come first. */
export interface SearchBox {
  readonly query: Editor;
  readonly results?: Results | undefined;
  readonly pinned: readonly FoundChoice[];
  readonly list: List;
}

interface Look {
  symbols: Symbols;
  placeholder: string | undefined;
  markOf?: (option: Choice) => Span;
}

export function searchBoxWith(pinned: readonly FoundChoice[]): SearchBox {
  return { query: editorWith(''), pinned, list: listOf(pinned) };
}

export function wantedBy({ query, results }: SearchBox): string | undefined {
  return results?.query === query.text ? undefined : query.text;
}

/** Lists the results, and goes to the one that the query names exactly if there is one. */
export function withResults(box: SearchBox, results: Results): SearchBox {
  const pinned = results.query === '' ? box.pinned : [];
  const pinnedValues = new Set(pinned.map(({ value }) => value));
  const options = [...pinned, ...results.options.filter(({ value }) => !pinnedValues.has(value))];
  const named = options.find(({ label }) => label.toLowerCase() === results.query.trim().toLowerCase());

  return { ...box, results, list: listOf(options, named) };
}

/** An option of the list, with the query that found it. */
export function foundAs({ results, pinned }: SearchBox, option: Choice): FoundChoice {
  const { value, label } = option;

  return pinned.find((choice) => choice === option) ?? { value, label, query: results?.query ?? '' };
}

export function activeChoice(box: SearchBox): FoundChoice | undefined {
  const option = activeOption(box.list);

  return option && foundAs(box, option);
}

/** Applies a key that moves through the list or edits the query. Once the query is emptied, `pinned` shows. */
export function updateSearchBox(box: SearchBox, key: Key, pinned: readonly FoundChoice[]): SearchBox {
  if (directionOf(key) !== undefined) return { ...box, list: updateList(box.list, key) };

  const query = key.name === 'escape' ? editorWith('') : edit(box.query, key);
  if (query === box.query) return box;

  return query.text === '' && box.query.text !== '' ? searchBoxWith(pinned) : { ...box, query };
}

export function hasFailed(box: SearchBox): boolean {
  return wantedBy(box) === undefined && box.results?.problem !== undefined;
}

/** Forgets the results, so that they are wanted again. */
export function retried(box: SearchBox): SearchBox {
  return { ...box, results: undefined };
}

export function viewSearchBox(box: SearchBox, room: Size, look: Look): Body {
  const field = { lines: [viewField('Search: ', box.query, room.columns, look.placeholder)] };
  if (room.rows < 2) return box.list.matches.length > 0 ? viewOptions(box.list, room, look) : field;

  return below(field, viewFound(box, { ...room, rows: room.rows - 1 }, look));
}

function viewFound({ results, list }: SearchBox, room: Size, look: Look): Body {
  const hasOptions = list.matches.length > 0;
  if (results?.problem === undefined) {
    if (hasOptions) return viewOptions(list, room, look);

    return { lines: results?.query ? [[{ text: 'No matches', ...DIM }]] : [] };
  }

  const problem = viewProblem(results.problem, room, look.symbols);
  const rows = room.rows - problem.lines.length;

  return hasOptions && rows > 0 ? below(problem, viewOptions(list, { ...room, rows }, look)) : problem;
}
