import { hasCode } from '../../base/errors.ts';
import { printable } from '../../output/escapes.ts';
import type { Span } from '../../output/events.ts';
import type { Question } from '../../prompt/question.ts';
import { BOLD } from '../display/lines.ts';
import type { Printer } from '../display/printer.ts';
import { Keyboard } from '../input/keyboard.ts';
import { inRawMode } from '../input/modes.ts';
import { endOfInput, readLine } from '../input/read-line.ts';
import { edit, editorWith } from '../widgets/editor.ts';
import { type Conversation, goBack, refusalOf, startOver } from './conversation.ts';
import { answerInWords, LeadIn } from './lead-in.ts';
import { BACK, END_OF_TEXT, type LineForm, RESET } from './line-form.ts';
import { lineFormOf } from './line-forms.ts';
import { infoInWords, START_OVER } from './wording.ts';

const TO_BROWSER = '>web';
const MARK = '> ';

/** Asks in plain lines that never move the cursor, for dumb terminals and screen readers. */
export async function askByLine(conversation: Conversation): Promise<void> {
  const { question, printer } = conversation;
  const form = await unlessClosed(question, lineFormOf(question));
  if (form) await converse(conversation, form);

  const closing = await question.closed;
  if (closing.reason !== 'answered' || question.prompt.kind === 'pause') return;

  say(printer, [{ text: `Answer: ${answerInWords(closing)}`, tone: 'question' }]);
}

async function converse(conversation: Conversation, form: LineForm): Promise<void> {
  const { question } = conversation;
  let preamble = introduce(question, form);

  for (;;) {
    // Pasted lines are echoed before they are read, so a mark for each would pile up in front of what comes next.
    const mark = form.isUnderWay?.() ? '' : MARK;
    const reading = form.secret ? readHidden(conversation, preamble) : readEchoed(conversation, preamble, mark);
    const line = await reading.catch((error: unknown) => {
      if (hasCode(error, 'answer_missing') && form.isUnderWay?.()) return END_OF_TEXT;
      throw error;
    });
    if (line === undefined) return;

    const word = form.isUnderWay?.() ? '' : line.trim();
    if (word === BACK && (question.form || question.back)) {
      const refusal = await goBack(question);
      if (refusal === undefined) return;

      preamble = [complaint(refusal)];
      continue;
    }
    if (word === RESET && question.reset) {
      const reply = await readEchoed(
        conversation,
        [{ text: `${START_OVER.label} ${START_OVER.hint} (y/N)`, ...BOLD }],
        MARK,
      );
      const isAgreed = /^y(es)?$/i.test(reply?.trim() ?? '');
      const refusal = isAgreed ? await startOver(question) : undefined;
      if (reply === undefined || (isAgreed && refusal === undefined)) return;

      preamble = introduce({ ...question, refusal }, form);
      continue;
    }
    if (word === TO_BROWSER && question.showLink) {
      await question.showLink();
      preamble = [];
      continue;
    }

    const reply = await unlessClosed(question, form.read(line));
    if (!reply) return;

    if ('lines' in reply) {
      preamble = reply.lines.map((text) => ({ text }));
      continue;
    }

    const problem = 'problem' in reply ? reply.problem : await refusalOf(conversation, reply.raw);
    if (problem === undefined) return;

    preamble = [complaint(problem)];
  }
}

/** A search may be slow, and a run that stops does not wait for it. */
function unlessClosed<Result>(question: Question, work: Result | Promise<Result>): Promise<Result | undefined> {
  return Promise.race([work, question.closed.then(() => undefined)]);
}

function introduce({ prompt, form: place, refusal, back, reset }: Question, { guidance }: LineForm): Span[] {
  const heading = (label: string, hint: string | undefined): Span[] => [
    { text: label, ...BOLD },
    ...(hint ? [{ text: hint }] : []),
  ];

  return [
    ...(place?.isOpening ? heading(place.label, place.hint) : []),
    ...(place?.notes ?? []).flatMap(infoInWords).map((text) => ({ text })),
    ...heading(place ? `${prompt.label} (${place.number}/${place.count})` : prompt.label, prompt.hint),
    ...guidance.map((text) => ({ text })),
    ...(place?.back || back ? [{ text: `Type ${BACK} to go back.` }] : []),
    ...(reset && place?.isOpening !== false ? [{ text: `Type ${RESET} to start over.` }] : []),
    ...(refusal === undefined ? [] : [complaint(refusal)]),
  ];
}

function complaint(message: string): Span {
  return { text: `Error: ${message}`, tone: 'warning' };
}

function say(printer: Printer, lines: Span[]): void {
  printer.channel.startLine();
  for (const line of lines) printer.channel.write(`${printer.paint([{ ...line, text: printable(line.text) }])}\n`);
}

/** Leaves editing and echo to the terminal, which is what a screen reader follows best. */
async function readEchoed(
  { signal, input, printer }: Conversation,
  preamble: Span[],
  mark: string,
): Promise<string | undefined> {
  const { channel } = printer;
  const leadIn = new LeadIn(channel, mark);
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
  const leadIn = new LeadIn(printer.channel, MARK);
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
