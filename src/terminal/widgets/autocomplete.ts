import { singleLine } from '../../base/escapes.ts';
import type { SuggestDescription } from '../../prompt/description.ts';
import { DIM, withSuffix } from '../display/lines.ts';
import type { Key } from '../input/keys.ts';
import { type Editor, edit, editorWith } from './editor.ts';
import { viewEditor } from './editor-view.ts';
import { directionOf } from './list.ts';
import { viewProblem } from './list-view.ts';
import { suggestionLookup } from './suggest.ts';
import { textSubmission } from './text.ts';
import { below, type Results, type Widget } from './widget.ts';

interface AutocompleteState {
  readonly editor: Editor;
  readonly results?: Results | undefined;
  /** Which of the completions shows, once the user has cycled through them. */
  readonly turn?: number;
}

/** Any text, with a completion as ghost text after the cursor. Enter submits only what was typed or accepted. */
export function autocompleteWidget(prompt: SuggestDescription): Widget<AutocompleteState> {
  const initial = editorWith(prompt.default ?? '');

  return {
    initial: { editor: initial },
    lookup: {
      ...suggestionLookup,
      needsResults: (state, key) => accepts(state, key) || directionOf(key) !== undefined,
    },
    update,
    submission: ({ editor }) => textSubmission(editor, initial),
    view(state, room, symbols) {
      const { editor, results } = state;
      const ghost = ghostOf(state);
      const input = viewEditor(editor, room, { placeholder: ghost === undefined ? prompt.placeholder : '' });
      const rest = { ...room, rows: room.rows - input.lines.length };
      if (results?.problem !== undefined) return below(input, viewProblem(results.problem, rest, symbols));
      if (ghost === undefined) return input;

      const text = continues(ghost, editor.text) ? ghost.slice(editor.text.length) : ` ${symbols.answer} ${ghost}`;
      return { ...input, lines: withSuffix(input.lines, { text, ...DIM }) };
    },
    help(state, { upDown }) {
      const hasGhost = ghostOf(state) !== undefined;
      const hasOthers = completionsOf(state).length > Number(hasGhost);

      return [...(hasGhost ? ['tab accept'] : []), ...(hasOthers ? [`${upDown} cycle`] : []), 'enter submit'];
    },
  };
}

function accepts({ editor }: AutocompleteState, { name }: Key): boolean {
  return name === 'tab' || ((name === 'right' || name === 'ctrl+f') && editor.cursor === editor.text.length);
}

function update(state: AutocompleteState, key: Key): AutocompleteState {
  const ghost = ghostOf(state);
  if (ghost !== undefined && accepts(state, key)) return { editor: editorWith(ghost), results: state.results };

  const direction = directionOf(key);
  const count = completionsOf(state).length;
  if (direction !== undefined && count > 0) {
    const from = state.turn ?? (ghost === undefined && direction > 0 ? -1 : 0);
    return { ...state, turn: (from + direction + count) % count };
  }

  const editor = edit(state.editor, key);
  return editor === state.editor ? state : { editor, results: state.results };
}

function continues(completion: string, text: string): boolean {
  return completion.slice(0, text.length).toLowerCase() === text.toLowerCase();
}

/** Prefix matches come first. Of stale results only those are kept, so the ghost text does not flicker. */
function completionsOf({ editor: { text, cursor }, results }: AutocompleteState): string[] {
  if (!results || cursor < text.length) return [];

  const all = results.options.filter(({ disabled }) => !disabled).map(({ value }) => singleLine(String(value)));
  const continuing = all.filter((completion) => completion !== text && continues(completion, text));
  if (results.query !== text || all.includes(text)) return continuing;

  return [...continuing, ...all.filter((completion) => !continues(completion, text))];
}

/** An empty field shows its placeholder until a completion is asked for. */
function ghostOf(state: AutocompleteState): string | undefined {
  return state.editor.text === '' && state.turn === undefined ? undefined : completionsOf(state)[state.turn ?? 0];
}
