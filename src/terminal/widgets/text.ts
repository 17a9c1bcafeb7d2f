import type { TextDescription } from '../../prompt/description.ts';
import { type Editor, edit, editorWith } from './editor.ts';
import { viewEditor } from './editor-view.ts';
import type { Widget } from './widget.ts';

/** A line of text, which starts out as the default. */
export function textWidget(prompt: TextDescription): Widget<Editor> {
  const initial = editorWith(prompt.default ?? '');

  return {
    initial,
    update: edit,
    // What is shown of a default has been made printable, so an untouched one is asked for rather than sent.
    submission: ({ text }) => ({ raw: text !== '' && text === initial.text ? undefined : text }),
    view: (editor, room) => viewEditor(editor, room, { placeholder: prompt.placeholder }),
    help: () => ['enter submit'],
  };
}
