import type { Choice, FileDescription } from '../../prompt/description.ts';
import { graphemeAt } from '../display/lines.ts';
import { editorWith } from './editor.ts';
import { fillIn, pickedText, type SuggestState, suggestionLookup, updateSuggest, viewSuggest } from './suggest.ts';
import { valueSubmission } from './text.ts';
import type { Widget } from './widget.ts';

const FOLDER = /[\\/]$/;

/** A path, which Tab completes as a shell does. Its options are the paths that the text could become. */
export function fileWidget(prompt: FileDescription): Widget<SuggestState> {
  const initial = editorWith(prompt.default ?? '');

  return {
    initial: { editor: initial },
    lookup: suggestionLookup,
    update(state, key) {
      if (key.name === 'tab') return complete(state);

      const opens = key.name === 'enter' || key.name === 'right';
      return opens && state.picking ? fillIn(state, pickedText(state)) : updateSuggest(state, key);
    },
    submission(state) {
      const picked = pickedText(state);
      if (picked === undefined) return valueSubmission(state.editor, initial);

      return FOLDER.test(picked) ? undefined : { raw: picked };
    },
    view: (state, room, symbols) => viewSuggest(state, room, symbols, prompt.placeholder),
    help: (state, { upDown }) => [
      ...(prompt.accept.length > 0 ? [prompt.accept.join(' ')] : []),
      'tab complete',
      `${upDown} pick`,
      FOLDER.test(pickedText(state) ?? '') ? 'enter open' : 'enter submit',
    ],
  };
}

/** Completes the candidates' common prefix. If that adds nothing, it cycles through them. */
function complete(state: SuggestState): SuggestState {
  const options = state.results?.options ?? [];
  const shared = sharedStart(options);
  const isProgress = options.length === 1 || (!state.picking && shared.length > state.editor.text.length);

  return isProgress ? fillIn(state, shared) : updateSuggest(state, { name: 'down' });
}

function sharedStart(options: readonly Choice[]): string {
  let shared = String(options[0]?.value ?? '');

  for (const { value } of options) {
    while (!String(value).startsWith(shared)) shared = shared.slice(0, graphemeAt(shared, shared.length - 1).start);
  }

  return shared;
}
