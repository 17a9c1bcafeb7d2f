import type { Choice, FoundChoice, MultisearchDescription } from '../../prompt/description.ts';
import type { Key } from '../input/keys.ts';
import { activeOption, directionOf } from './list.ts';
import { checkBox, ROWS_FOR_CHOSEN_TO_SHOW, viewChosen } from './multiselect.ts';
import {
  foundAs,
  hasFailed,
  retried,
  type SearchBox,
  searchBoxWith,
  updateSearchBox,
  viewSearchBox,
  wantedBy,
  withResults,
} from './search-box.ts';
import type { Widget } from './widget.ts';

interface MultisearchState {
  readonly box: SearchBox;
  readonly chosen: readonly FoundChoice[];
  /** Whether the user has moved into the list since they last typed. Only then does Space toggle. */
  readonly isBrowsing: boolean;
  /** Whether nothing has been toggled for the query. Enter would then seem to take the option under the pointer. */
  readonly unused?: boolean | undefined;
}

const UNUSED_QUERY = 'Nothing is chosen from this search. Tab chooses, and esc clears it.';

/** Any number of options, gathered over several queries. An empty query lists them, so that they can be removed. */
export function multisearchWidget(prompt: MultisearchDescription): Widget<MultisearchState> {
  return {
    initial: { box: searchBoxWith(prompt.default), chosen: prompt.default, isBrowsing: false },
    lookup: {
      wanted: ({ box }) => wantedBy(box),
      receive: (state, results) => ({ ...state, box: withResults(state.box, results) }),
      needsResults: (state, key) => toggles(state, key) || key.name === 'ctrl+a' || directionOf(key) !== undefined,
    },
    update,
    submission: ({ chosen }) => ({ raw: chosen === prompt.default ? undefined : chosen }),
    objection: ({ unused }) => (unused ? UNUSED_QUERY : undefined),
    view({ box, chosen }, room, symbols) {
      const values = new Set(chosen.map(({ value }) => value));
      const tally = chosen.length > 0 && room.rows >= ROWS_FOR_CHOSEN_TO_SHOW ? [viewChosen(chosen, 'chosen')] : [];
      const body = viewSearchBox(
        box,
        { ...room, rows: room.rows - tally.length },
        { symbols, placeholder: prompt.placeholder, markOf: ({ value }) => checkBox(values.has(value), symbols) },
      );

      return { ...body, lines: [...body.lines, ...tally] };
    },
    help({ box, isBrowsing }) {
      const review = box.query.text === '' ? 'type to search' : 'esc clear';
      if (hasFailed(box) && box.list.matches.length === 0) return ['tab try again', 'enter submit'];
      if (box.list.matches.length === 0) return [review, 'enter submit'];

      return [isBrowsing ? 'space toggle' : 'tab toggle', 'enter submit', 'ctrl-a all', review];
    },
  };
}

function toggles({ isBrowsing }: MultisearchState, key: Key): boolean {
  return key.name === 'tab' || (isBrowsing && key.name === 'character' && key.text === ' ');
}

function update(state: MultisearchState, key: Key): MultisearchState {
  if (key.name === 'ctrl+a') return toggle(state, state.box.list.matches);

  if (toggles(state, key)) {
    const option = activeOption(state.box.list);
    if (option) return toggle(state, [option]);

    return hasFailed(state.box) ? { ...state, box: retried(state.box) } : state;
  }

  const box = updateSearchBox(state.box, key, state.chosen);
  if (box === state.box) return state;

  const unused = box.query.text === state.box.query.text ? state.unused : box.query.text.trim() !== '';
  return { ...state, box, unused, isBrowsing: directionOf(key) !== undefined };
}

/** Chooses the options, or drops them if all are chosen already. */
function toggle(state: MultisearchState, options: readonly Choice[]): MultisearchState {
  const chosen = new Map(state.chosen.map((choice) => [choice.value, choice]));
  const enabled = options.filter(({ disabled }) => !disabled);
  const missing = enabled.filter(({ value }) => !chosen.has(value));

  for (const option of missing) chosen.set(option.value, foundAs(state.box, option));
  if (missing.length === 0) for (const { value } of enabled) chosen.delete(value);

  return { ...state, chosen: [...chosen.values()], unused: state.unused && enabled.length === 0 };
}
