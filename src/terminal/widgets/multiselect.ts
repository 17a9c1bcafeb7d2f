import { formatCount } from '../../output/amounts.ts';
import type { Span } from '../../output/events.ts';
import type { Choice, MultiselectDescription } from '../../prompt/description.ts';
import { DIM } from '../display/lines.ts';
import type { Symbols } from '../display/symbols.ts';
import type { Key } from '../input/keys.ts';
import { activeOption, type List, listOf, updateList } from './list.ts';
import { filterNote, viewList } from './list-view.ts';
import type { Widget } from './widget.ts';

interface Selection {
  readonly list: List;
  readonly checked: ReadonlySet<Choice>;
}

/** Any number of options out of a list. What is checked stays so while a filter hides it. */
export function multiselectWidget({ options, default: defaults }: MultiselectDescription): Widget<Selection> {
  const preferred = new Set(defaults);

  return {
    initial: {
      list: listOf(options),
      checked: new Set(options.filter((option) => preferred.has(option.value) && !option.disabled)),
    },
    update,
    submission: ({ checked }) => ({ raw: options.filter((option) => checked.has(option)).map(({ value }) => value) }),
    view: ({ list, checked }, room, symbols) =>
      viewList(list, room, { symbols, markOf: (option) => checkBox(checked.has(option), symbols) }),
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
