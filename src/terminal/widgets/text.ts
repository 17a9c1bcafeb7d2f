import type { TextDescription } from '../../prompt/description.ts';
import { type Editor, edit, editorWith } from './editor.ts';
import { viewEditor } from './editor-view.ts';
import type { Widget } from './widget.ts';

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

/** An untouched default is submitted as `undefined`, because the editor holds only its printable form. */
export function textSubmission({ text }: Editor, initial: Editor): { raw: unknown } {
  return { raw: text !== '' && text === initial.text ? undefined : text };
}

/** As `textSubmission`, for numbers, dates and paths. Empty text is submitted only if a default was cleared. */
export function valueSubmission({ text }: Editor, initial: Editor): { raw: unknown } {
  return { raw: text === initial.text ? undefined : text };
}
