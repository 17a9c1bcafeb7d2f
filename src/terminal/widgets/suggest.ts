import type { SuggestDescription } from '../../prompt/description.ts';
import type { Size } from '../display/capabilities.ts';
import type { Symbols } from '../display/symbols.ts';
import type { Key } from '../input/keys.ts';
import { type Editor, edit, editorWith } from './editor.ts';
import { viewEditor } from './editor-view.ts';
import { activeOption, directionOf, type List, listOf, updateList } from './list.ts';
import { viewOptions, viewProblem } from './list-view.ts';
import { textSubmission } from './text.ts';
import { type Body, below, type Lookup, type Results, type Widget } from './widget.ts';

/** A line of text with a list of ways to complete it. */
export interface SuggestState {
  readonly editor: Editor;
  readonly results?: Results | undefined;
  /** Set once the user has moved from the text into the list. */
  readonly picking?: List | undefined;
}

const NOTHING_ACTIVE = -1;

export const suggestionLookup: Lookup<SuggestState> = {
  wanted: ({ editor, results }) => (results?.query === editor.text ? undefined : editor.text),
  receive: ({ editor }, results) => ({ editor, results }),
  needsResults: (_state, key) => key.name === 'tab' || directionOf(key) !== undefined,
};

export function suggestWidget(prompt: SuggestDescription): Widget<SuggestState> {
  const initial = editorWith(prompt.default ?? '');

  return {
    initial: { editor: initial },
    lookup: suggestionLookup,
    update(state, key) {
      if (key.name !== 'tab') return updateSuggest(state, key);

      return fillIn(state, pickedText({ ...state, picking: state.picking ?? listOf(state.results?.options ?? []) }));
    },
    submission(state) {
      const picked = pickedText(state);
      return picked === undefined ? textSubmission(state.editor, initial) : { raw: picked };
    },
    view: (state, room, symbols) => viewSuggest(state, room, symbols, prompt.placeholder),
    help: ({ results }, { upDown }) => [
      ...(results?.options.length ? [`${upDown} pick`, 'tab fill in'] : []),
      'enter submit',
    ],
  };
}

export function pickedText({ picking }: SuggestState): string | undefined {
  return picking && activeOption(picking)?.value.toString();
}

export function fillIn(state: SuggestState, text: string | undefined): SuggestState {
  return text === undefined ? state : { editor: editorWith(text), results: state.results };
}

/** Applies a key that moves through the list, leaves it, or edits the text. */
export function updateSuggest(state: SuggestState, key: Key): SuggestState {
  const { editor, results, picking } = state;
  if (key.name === 'escape') return { editor, results };

  const direction = directionOf(key);
  if (direction === undefined) {
    const edited = edit(editor, key);
    return edited === editor ? state : { editor: edited, results };
  }

  if (!results?.options.length) return state;
  if (picking) return { ...state, picking: updateList(picking, key) };

  return { ...state, picking: listOf(results.options, direction < 0 ? results.options.at(-1) : undefined) };
}

export function viewSuggest(state: SuggestState, room: Size, symbols: Symbols, placeholder: string | undefined): Body {
  const { editor, results, picking } = state;
  const input = viewEditor(editor, { ...room, rows: Math.ceil(room.rows / 2) }, { placeholder });
  const rest = { ...room, rows: room.rows - input.lines.length };
  if (!results || rest.rows === 0) return input;
  if (results.problem !== undefined) return below(input, viewProblem(results.problem, rest, symbols));

  // Hide the list if it only repeats the typed text.
  if (!picking && results.options.every(({ value }) => value === editor.text)) return input;

  const list = picking ?? { ...listOf(results.options), active: NOTHING_ACTIVE };
  return below(input, viewOptions(list, rest, { symbols }));
}
