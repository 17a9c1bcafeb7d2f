// Keys that were typed before a question shows wait in the terminal. They may give an answer that was spelled out,
// but never consent to something that nobody has seen.
import type { FieldDescription } from '../../prompt/description.ts';
import { Keyboard } from '../input/keyboard.ts';
import { type Key, keyOf } from '../input/keys.ts';
import { inRawMode } from '../input/modes.ts';
import { splitSequences } from '../input/sequences.ts';
import type { PromptContext } from './context.ts';

type Kind = FieldDescription['kind'];

const CONSENT_KINDS: Kind[] = ['confirm', 'pause'];
const ARROWS = ['up', 'down', 'left', 'right'];
const DROPPED = 'What was typed before this question showed is ignored. A script can use a pipe';
const TYPED_KINDS: Kind[] = ['text', 'textarea', 'password', 'number', 'date', 'file', 'suggest', 'autocomplete'];

/** Call it just before a question shows. It drops all waiting keys or none, so that no answer moves to another prompt. */
export async function screenTypedAhead(
  { input, printer, hasAnswerOption = true }: PromptContext,
  kind: Kind,
  readsLines = false,
): Promise<void> {
  // A stream that only claims to be a terminal is fed by a program, as a pipe is.
  if (!input.stream.setRawMode) return;

  const followsAnswer = input.pending !== '';
  const asksConsent = CONSENT_KINDS.includes(kind);

  // Only raw mode hands over an unfinished line. In line mode, one that may be kept stays where it can be edited.
  await input.catchUp();
  if (!input.stream.isRaw && !input.ended && (asksConsent || !readsLines))
    await inRawMode(input.stream, () => input.catchUp());

  const { sequences, rest } = splitSequences(input.pending);
  const keys = sequences.flatMap((sequence) => keyOf(sequence) ?? []);
  if (asksConsent ? kind === 'confirm' && startsRefusal(keys) : spellsAnswer(keys, kind, followsAnswer)) return;

  Keyboard.of(input).throwIfCancelled();
  input.take(input.pending.length - rest.length);
  if (!keys.some(({ name, text }) => text?.trim() || ARROWS.includes(name))) return;

  const warning = `${DROPPED}${hasAnswerOption ? ' or --answer' : ''}.`;
  printer.writer.startLine();
  printer.writer.write(`${printer.paint([{ text: warning, tone: 'warning' }])}\n`);
}

/** A no that lacks its Enter is kept, or that Enter would take a default of yes. */
function startsRefusal(keys: Key[]): boolean {
  return /^no?$/i.test(keys.map(({ text }) => text ?? '\n').join(''));
}

/** Keys that came along with the previous answer are a series of answers. Others were typed while the command worked. */
function spellsAnswer(keys: Key[], kind: Kind, followsAnswer: boolean): boolean {
  const meant = keys.filter(({ text }) => text?.trim() !== '');

  return followsAnswer
    ? meant.some(({ name }) => name !== 'enter')
    : TYPED_KINDS.includes(kind) && meant[0]?.text !== undefined;
}
