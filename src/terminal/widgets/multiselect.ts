import { singleLine } from '../../base/escapes.ts';
import { formatCount } from '../../output/amounts.ts';
import type { Span } from '../../output/events.ts';
import type { Choice, MultiselectDescription } from '../../prompt/description.ts';
import { ACCENT, DIM, type Line } from '../display/lines.ts';
import type { Symbols } from '../display/symbols.ts';
import type { Key } from '../input/keys.ts';
import { activeOption, type List, listOf, updateList } from './list.ts';
import { filterNote, viewList } from './list-view.ts';
import type { Widget } from './widget.ts';

interface Selection {
  readonly list: List;
  readonly checked: ReadonlySet<Choice>;
}

export const ROWS_FOR_CHOSEN_TO_SHOW = 3;
const MAX_CHOSEN_NAMED = 40;

/** Any number of options out of a list. What is checked stays so while a filter hides it, and is named below. */
export function multiselectWidget({ options, default: defaults }: MultiselectDescription): Widget<Selection> {
  const preferred = new Set(defaults);

  return {
    initial: {
      list: listOf(options),
      checked: new Set(options.filter((option) => preferred.has(option.value) && !option.disabled)),
    },
    update,
    submission: ({ checked }) => ({ raw: options.filter((option) => checked.has(option)).map(({ value }) => value) }),
    view({ list, checked }, room, symbols) {
      const listed = list.matches === options ? checked : new Set(list.matches);
      const hidden = listed === checked ? [] : [...checked].filter((option) => !listed.has(option));
      const tally =
        hidden.length > 0 && room.rows >= ROWS_FOR_CHOSEN_TO_SHOW ? [viewChosen(hidden, 'more chosen')] : [];
      const look = { symbols, markOf: (option: Choice) => checkBox(checked.has(option), symbols) };
      const body = viewList(list, { ...room, rows: room.rows - tally.length }, look);

      return { ...body, lines: [...body.lines, ...tally] };
    },
    help: ({ list, checked }) => [
      `${formatCount(checked.size)} of ${formatCount(options.length)}`,
      'space toggle',
      'enter submit',
      'ctrl-a all',
      filterNote(list),
    ],
  };
}

function update(selection: Selection, key: Key): Selection {
  if (key.name === 'ctrl+a') return toggle(selection, selection.list.matches);

  if (key.name === 'character' && key.text === ' ') {
    const option = activeOption(selection.list);
    return option ? toggle(selection, [option]) : selection;
  }

  const list = updateList(selection.list, key);
  return list === selection.list ? selection : { ...selection, list };
}

/** Checks the options, or unchecks them if all are checked already. */
function toggle(selection: Selection, options: readonly Choice[]): Selection {
  const enabled = options.filter((option) => !option.disabled);
  const checked = new Set(selection.checked);
  const allChecked = enabled.every((option) => checked.has(option));

  for (const option of enabled) {
    if (allChecked) checked.delete(option);
    else checked.add(option);
  }

  return { ...selection, checked };
}

export function checkBox(isChecked: boolean, symbols: Symbols): Span {
  return isChecked ? { text: `${symbols.checked} `, fg: 'green' } : { text: `${symbols.unchecked} `, ...DIM };
}

export function viewChosen(chosen: readonly Choice[], heading: string): Line {
  const labels = chosen.slice(0, MAX_CHOSEN_NAMED).map(({ label }) => singleLine(label));

  return [
    { text: `${formatCount(chosen.length)} ${heading}: `, ...DIM },
    { text: labels.join(', '), ...ACCENT },
  ];
}
