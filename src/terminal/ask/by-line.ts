import { printable } from '../../output/escapes.ts';
import type { Span } from '../../output/events.ts';
import { BOLD } from '../display/lines.ts';
import type { Printer } from '../display/printer.ts';
import { Keyboard } from '../input/keyboard.ts';
import { inRawMode } from '../input/modes.ts';
import { endOfInput, readLine } from '../input/read-line.ts';
import { edit, editorWith } from '../widgets/editor.ts';
import { type Conversation, refusalOf } from './conversation.ts';
import { answerInWords, LeadIn } from './lead-in.ts';
import { lineFormOf } from './line-form.ts';

/** Asks in plain lines that never move the cursor, for dumb terminals and screen readers. */
export async function askByLine(conversation: Conversation): Promise<void> {
  const { question, printer } = conversation;
  const { label, hint } = question.prompt;
  const form = lineFormOf(question.prompt);
  const read = form.secret ? readHidden : readEchoed;
  const guidance = hint ? [hint, ...form.guidance] : form.guidance;
  let preamble: Span[] = [{ text: label, ...BOLD }, ...guidance.map((text) => ({ text }))];

  for (;;) {
    const line = await read(conversation, preamble);
    if (line === undefined) break;

    const refusal = await refusalOf(conversation, line === '' ? undefined : form.read(line));
    if (refusal === undefined) break;

    preamble = [{ text: `Error: ${refusal}`, tone: 'warning' }];
  }

  const closing = await question.closed;
  if (closing.reason === 'answered') say(printer, [{ text: `Answer: ${answerInWords(closing)}`, tone: 'question' }]);
}

function say(printer: Printer, lines: Span[]): void {
  printer.channel.startLine();
  for (const line of lines) printer.channel.write(`${printer.paint([{ ...line, text: printable(line.text) }])}\n`);
}

/** Leaves editing and echo to the terminal, which is what a screen reader follows best. */
async function readEchoed({ signal, input, printer }: Conversation, preamble: Span[]): Promise<string | undefined> {
  const { channel } = printer;
  const leadIn = new LeadIn(channel, '> ');
  const wasTypedAhead = input.pending !== '';

  try {
    say(printer, preamble);
    leadIn.show();
    const line = await readLine(input, signal);

    // The echo of Enter has ended the line.
    if (line !== undefined && channel.stream.isTTY && !wasTypedAhead) channel.surface.midLine = false;
    return line;
  } finally {
    leadIn.close();
  }
}

/** Node can turn echo off only by raw mode, which turns the terminal's editing off too. */
function readHidden({ signal, input, printer }: Conversation, preamble: Span[]): Promise<string | undefined> {
  const leadIn = new LeadIn(printer.channel, '> ');
  const keyboard = Keyboard.of(input);

  const read = async (): Promise<string | undefined> => {
    let editor = editorWith('');

    for (let key = await keyboard.next(signal); key; key = await keyboard.next(signal)) {
      if (key.name === 'enter') return editor.text;
      if (key.name === 'ctrl+d' && editor.text === '') throw endOfInput();
      editor = edit(editor, key);
    }

    return undefined;
  };

  return inRawMode(input.stream, read, {
    // Only once echo is off, so that nobody is invited to type before it is.
    apply() {
      say(printer, preamble);
      leadIn.show();
    },
    undo: () => leadIn.close(),
  });
}
