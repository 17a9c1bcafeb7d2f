import type { TextDescription } from '../../prompt/description.ts';
import { type Editor, edit, editorWith } from './editor.ts';
import { viewEditor } from './editor-view.ts';
import type { Widget } from './widget.ts';

/** A line of text, which starts out as the default. */
export function textWidget(prompt: Pick<TextDescription, 'default' | 'placeholder'>): Widget<Editor> {
  const initial = editorWith(prompt.default ?? '');

  return {
    initial,
    update: edit,
    submission: (editor) => textSubmission(editor, initial),
    view: (editor, room) => viewEditor(editor, room, { placeholder: prompt.placeholder }),
    help: () => ['enter submit'],
  };
}

/** What is shown of a default has been made printable, so an untouched one is asked for rather than sent. */
export function textSubmission({ text }: Editor, initial: Editor): { raw: unknown } {
  return { raw: text !== '' && text === initial.text ? undefined : text };
}

/** For text that spells a value of another kind. It is empty only where a default was cleared. */
export function valueSubmission({ text }: Editor, initial: Editor): { raw: unknown } {
  return { raw: text === initial.text ? undefined : text };
}
