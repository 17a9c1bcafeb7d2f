// A command line that is being typed, as pure functions of its state: the editor, with history and completion.
import { scanCommandLine } from '../../command/split-line.ts';
import { type Candidate, fittingCandidates, quoteForBash } from '../completion/protocol.ts';
import { readableWidth, type Size } from '../display/capabilities.ts';
import { ACCENT, DIM, graphemes, type Line, wrap } from '../display/lines.ts';
import type { Frame } from '../display/live-region.ts';
import type { Key } from '../input/keys.ts';
import { type Editor, edit, editorWith, insert } from '../widgets/editor.ts';
import { viewEditor } from '../widgets/editor-view.ts';

export interface CommandLine {
  readonly editor: Editor;
  /** The history, oldest first, then the new line. Edits to any of them last until Enter. */
  readonly lines: readonly string[];
  readonly place: number;
  /** The candidates to list after an ambiguous Tab. */
  readonly candidates: readonly string[];
}

const STEPS = new Map([
  ['up', -1],
  ['ctrl+p', -1],
  ['down', 1],
  ['ctrl+n', 1],
]);
const MAX_CANDIDATE_ROWS = 8;

export function emptyLine(history: readonly string[]): CommandLine {
  return { editor: editorWith(''), lines: [...history, ''], place: history.length, candidates: [] };
}

export function press(state: CommandLine, key: Key): CommandLine {
  const { editor, lines, place } = state;
  const step = STEPS.get(key.name);
  if (!step) return { ...state, editor: edit(editor, key), candidates: [] };

  const recalled = lines[place + step];
  if (recalled === undefined) return state;

  return { editor: editorWith(recalled), lines: lines.with(place, editor.text), place: place + step, candidates: [] };
}

/** The words before the cursor. `current` is the one that it is in. */
export function wordsAtCursor({ text, cursor }: Editor): { words: string[]; current: string; openQuote: string } {
  const { words, inWord, openQuote } = scanCommandLine(text.slice(0, cursor));

  return { current: inWord ? (words.pop() ?? '') : '', words, openQuote };
}

/** Types as much as all candidates have in common, and ends the word if there is only one. */
export function complete(state: CommandLine, offered: Candidate[]): CommandLine {
  const { current, openQuote } = wordsAtCursor(state.editor);
  const values = [...new Set(fittingCandidates(offered, current).map(({ value }) => value))];
  const [first] = values;
  if (first === undefined) return state;

  let shared = '';
  for (const grapheme of graphemes(first)) {
    if (!values.every((value) => value.startsWith(shared + grapheme))) break;
    shared += grapheme;
  }

  const ending = values.length === 1 && !first.endsWith('/') ? `${openQuote} ` : '';
  const editor = insert(state.editor, quoteForBash(shared.slice(current.length), openQuote) + ending);
  return { ...state, editor, candidates: values.length > 1 ? values : [] };
}

export function viewCommandLine(prompt: string, { editor, candidates }: CommandLine, size: Size): Frame {
  // The prompt is wrapped and scrolled as part of the text.
  const whole = { ...editor, text: prompt + editor.text, cursor: prompt.length + editor.cursor };
  const { lines, caret } = viewEditor(
    whole,
    { columns: Math.max(1, size.columns - 1), rows: Math.max(1, size.rows - 1) },
    {},
  );
  const painted = lines.map((line, row): Line => {
    const text = line[0]?.text ?? '';

    return row === 0 && text.startsWith(prompt)
      ? [{ text: prompt, ...ACCENT }, { text: text.slice(prompt.length) }]
      : line;
  });

  const room = Math.min(MAX_CANDIDATE_ROWS, size.rows - 1 - lines.length);
  const listed = candidates.length > 0 && room > 0 ? wrap(candidates.join('  '), readableWidth(size), room, '...') : [];
  return { lines: [...painted, ...listed.map((text) => [{ text, ...DIM }])], caret };
}
