import { singleLine } from '../../base/escapes.ts';
import type { ConfirmDescription } from '../../prompt/description.ts';
import { agreementOf } from '../../prompt/reading.ts';
import { ACCENT, DIM, type Line, truncate, widthOf } from '../display/lines.ts';
import type { Symbols } from '../display/symbols.ts';
import type { Key } from '../input/keys.ts';
import { edit, editorWith } from './editor.ts';
import type { Widget } from './widget.ts';

const SWITCH_KEYS = ['left', 'right', 'up', 'down', 'tab', 'shift+tab', 'ctrl+b', 'ctrl+f', 'ctrl+p', 'ctrl+n'];

export interface Confirmation {
  /** The side that is chosen while nothing is typed. */
  readonly side: boolean;
  readonly typed: string;
  /** Set once the typed word has been refused. The next character then starts a new one. */
  readonly isRefused?: boolean;
}

/** Yes or no. Typed letters are read as one word, and only select: the Enter after them must not reach the next prompt. */
export function confirmWidget(prompt: ConfirmDescription): Widget<Confirmation> {
  /** Undefined while the typed word is neither. */
  function choiceOf({ side, typed }: Confirmation): boolean | undefined {
    if (typed.trim() === '') return side;

    // An `n` takes back a `y`. The reverse is not assumed, since a slip of the finger must not agree.
    return agreementOf(typed, prompt) ?? (/^y+n$/i.test(typed) ? false : undefined);
  }

  function update(state: Confirmation, key: Key): Confirmation {
    if (SWITCH_KEYS.includes(key.name)) return { side: !(choiceOf(state) ?? state.side), typed: '' };
    if (key.name === 'escape') return { side: state.side, typed: '' };
    // Pasted lines were meant for something else, such as a shell.
    if (key.name === 'paste' && /[\r\n]/.test(key.text ?? '')) return { side: false, typed: '' };

    const { text } = edit(editorWith(state.isRefused && key.text !== undefined ? '' : state.typed), key);
    return text === state.typed && key.text === undefined ? state : { side: state.side, typed: text };
  }

  return {
    initial: { side: prompt.default, typed: '' },
    update,
    submission: (state) => ({ raw: choiceOf(state) ?? state.typed }),
    afterRefusal: (state) => ({ ...state, isRefused: true }),
    view(state, room, symbols) {
      const choice = choiceOf(state);
      const yes = viewSide(prompt.yes, choice === true, symbols);
      const no = viewSide(prompt.no, choice === false, symbols);
      const both = [...yes, { text: '   ' }, ...no];
      const sides = widthOf(both) <= room.columns ? [both] : room.rows > 1 ? [yes, no] : [choice ? yes : no];
      const word = /^\s*[yn]?$/i.test(state.typed) ? [] : [[{ text: state.typed }]];

      const lines = [...sides, ...word].slice(-room.rows);
      return { lines: lines.map((line) => truncate(line, room.columns, symbols.ellipsis)) };
    },
    help: (_state, symbols) => [`y/n or ${symbols.leftRight} choose`, 'enter submit'],
  };
}

function viewSide(word: string, chosen: boolean, symbols: Symbols): Line {
  const text = `${chosen ? symbols.chosen : symbols.unchosen} ${singleLine(word)}`;

  return [{ text, ...(chosen ? ACCENT : DIM) }];
}
