import { singleLine } from '../../base/escapes.ts';
import { graphemeAt, graphemes } from '../display/lines.ts';
import type { Key } from '../input/keys.ts';

/** Text being edited: one line, except in a textarea. The cursor is always between two graphemes. */
export interface Editor {
  readonly text: string;
  readonly cursor: number;
  /** The text last cut, which Ctrl-Y puts back. */
  readonly cut: string;
}

type Motion = (editor: Editor) => number;
type Edit = (editor: Editor) => Editor;

const WORD = /[\p{L}\p{N}]/u;
const NOT_BLANK = /\S/;

const start: Motion = ({ text, cursor }) => text.slice(0, cursor).lastIndexOf('\n') + 1;
const end: Motion = ({ text, cursor }) => `${text}\n`.indexOf('\n', cursor);
const previous: Motion = ({ text, cursor }) => graphemeAt(text, Math.max(0, cursor - 1)).start;
const next: Motion = ({ text, cursor }) => graphemeAt(text, cursor).end;
const wordEnd: Motion = ({ text, cursor }) => cursor + lengthOfWord(graphemes(text.slice(cursor)), WORD);

function wordStart(letters: RegExp): Motion {
  return ({ text, cursor }) => cursor - lengthOfWord([...graphemes(text.slice(0, cursor))].reverse(), letters);
}

/** The distance to the far side of the first word. */
function lengthOfWord(characters: Iterable<string>, letters: RegExp): number {
  let length = 0;
  let inWord = false;

  for (const character of characters) {
    if (inWord && !letters.test(character)) break;
    inWord = letters.test(character);
    length += character.length;
  }

  return length;
}

function move(motion: Motion): Edit {
  return (editor) => ({ ...editor, cursor: motion(editor) });
}

function erase(motion: Motion): Edit {
  return (editor) => replace(editor, motion(editor), '');
}

function cutTo(motion: Motion): Edit {
  return (editor) => {
    const target = motion(editor);
    const cut = editor.text.substring(editor.cursor, target);

    return { ...replace(editor, target, ''), cut: cut || editor.cut };
  };
}

/** Replaces what lies between the cursor and `target`. */
function replace(editor: Editor, target: number, inserted: string): Editor {
  const before = editor.text.slice(0, Math.min(editor.cursor, target)) + inserted;
  const text = before + editor.text.slice(Math.max(editor.cursor, target));

  // The two sides may have joined into one grapheme, as a letter and an accent do.
  const isInside = before !== '' && before !== text;
  return { ...editor, text, cursor: isInside ? graphemeAt(text, before.length - 1).end : before.length };
}

function transpose(editor: Editor): Editor {
  const { text } = editor;
  const middle = editor.cursor === text.length ? previous(editor) : editor.cursor;
  if (middle === 0) return editor;

  const first = graphemeAt(text, middle - 1).start;
  const last = graphemeAt(text, middle).end;

  return replace({ ...editor, cursor: first }, last, text.slice(middle, last) + text.slice(first, middle));
}

const BINDINGS: [keys: string[], edit: Edit][] = [
  [['left', 'ctrl+b'], move(previous)],
  [['right', 'ctrl+f'], move(next)],
  [['home', 'ctrl+a'], move(start)],
  [['end', 'ctrl+e'], move(end)],
  [['ctrl+left', 'alt+left', 'alt+b'], move(wordStart(WORD))],
  [['ctrl+right', 'alt+right', 'alt+f'], move(wordEnd)],
  [['backspace'], erase(previous)],
  [['delete', 'ctrl+d'], erase(next)],
  [['ctrl+w'], cutTo(wordStart(NOT_BLANK))],
  [['alt+backspace'], cutTo(wordStart(WORD))],
  [['alt+d', 'ctrl+delete'], cutTo(wordEnd)],
  [['ctrl+u'], cutTo(start)],
  [['ctrl+k'], cutTo(end)],
  [['ctrl+y'], (editor) => insert(editor, editor.cut)],
  [['ctrl+t'], transpose],
];

export function editorWith(text: string): Editor {
  const line = singleLine(text);

  return { text: line, cursor: line.length, cut: '' };
}

export function insert(editor: Editor, text: string): Editor {
  return replace(editor, editor.cursor, text);
}

/** Applies a key, with readline's bindings. */
export function edit(editor: Editor, key: Key): Editor {
  if (key.text !== undefined) return insert(editor, singleLine(key.text.replace(/\r\n?/g, '\n')));

  const binding = BINDINGS.find(([keys]) => keys.includes(key.name));
  return binding ? binding[1](editor) : editor;
}
