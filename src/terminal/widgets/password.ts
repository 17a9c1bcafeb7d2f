import type { PasswordDescription } from '../../prompt/description.ts';
import type { Key } from '../input/keys.ts';
import { type Editor, edit, editorWith } from './editor.ts';
import { viewEditor } from './editor-view.ts';
import type { Widget } from './widget.ts';

export function passwordWidget(prompt: PasswordDescription): Widget<Editor> {
  return {
    initial: editorWith(''),
    update: (editor, key) => edit(editor, withoutFinalBreak(key)),
    submission: ({ text }) => ({ raw: text || undefined }),
    view: (editor, room, { mask }) => viewEditor(editor, room, { placeholder: prompt.placeholder, mask }),
    help: () => ['enter submit'],
  };
}

/** A pasted token often ends in a line break, which would become an invisible space in the password. */
function withoutFinalBreak(key: Key): Key {
  return key.name === 'paste' && key.text ? { name: 'paste', text: key.text.replace(/[\r\n]+$/, '') } : key;
}
