import type { SelectDescription } from '../../prompt/description.ts';
import { activeOption, type List, listOf, updateList } from './list.ts';
import { filterNote, positionNotes, viewList } from './list-view.ts';
import type { Widget } from './widget.ts';

export function selectWidget(prompt: SelectDescription): Widget<List> {
  const preferred = prompt.options.find((option) => option.value === prompt.default);

  return {
    initial: listOf(prompt.options, preferred),
    update: updateList,
    submission(list) {
      const option = activeOption(list);
      return option && { raw: option.value };
    },
    view: (list, room, symbols) => viewList(list, room, { symbols }),
    help: (list, symbols) => [...positionNotes(list), `${symbols.upDown} move`, 'enter choose', filterNote(list)],
  };
}
