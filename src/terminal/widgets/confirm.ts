import { singleLine } from '../../base/escapes.ts';
import type { ConfirmDescription } from '../../prompt/description.ts';
import { ACCENT, DIM, type Line, truncate, widthOf } from '../display/lines.ts';
import type { Symbols } from '../display/symbols.ts';
import type { Key } from '../input/keys.ts';
import type { Widget } from './widget.ts';

const SWITCH_KEYS = ['left', 'right', 'up', 'down', 'tab', 'shift+tab', 'ctrl+b', 'ctrl+f', 'ctrl+p', 'ctrl+n'];

/** Yes or no. `y` and `n` only select: people press Enter after them, which must not reach the next prompt. */
export function confirmWidget(prompt: ConfirmDescription): Widget<boolean> {
  return {
    initial: prompt.default,
    update,
    submission: (agreed) => ({ raw: agreed }),
    view(agreed, room, symbols) {
      const yes = viewSide(prompt.yes, agreed, symbols);
      const no = viewSide(prompt.no, !agreed, symbols);
      const both = [...yes, { text: '   ' }, ...no];
      if (widthOf(both) <= room.columns) return { lines: [both] };

      const sides = room.rows > 1 ? [yes, no] : [agreed ? yes : no];
      return { lines: sides.map((side) => truncate(side, room.columns, symbols.ellipsis)) };
    },
    help: (_agreed, symbols) => [`y/n or ${symbols.leftRight} choose`, 'enter submit'],
  };
}

function update(agreed: boolean, key: Key): boolean {
  if (key.name !== 'character') return SWITCH_KEYS.includes(key.name) ? !agreed : agreed;

  const letter = key.text?.toLowerCase();
  return letter === 'y' || letter === 'n' ? letter === 'y' : agreed;
}

function viewSide(word: string, chosen: boolean, symbols: Symbols): Line {
  const text = `${chosen ? symbols.chosen : symbols.unchosen} ${singleLine(word)}`;

  return [{ text, ...(chosen ? ACCENT : DIM) }];
}
