import { hasCode } from '../../base/errors.ts';
import { printable } from '../../base/escapes.ts';
import type { Span } from '../../output/events.ts';
import type { Question } from '../../prompt/question.ts';
import { agreementOf } from '../../prompt/reading.ts';
import { BOLD } from '../display/lines.ts';
import type { Printer } from '../display/printer.ts';
import { Keyboard } from '../input/keyboard.ts';
import { inRawMode } from '../input/modes.ts';
import { endOfInput, readLine } from '../input/read-line.ts';
import { edit, editorWith } from '../widgets/editor.ts';
import { goBack, type PromptContext, refusalOf, startOver } from './context.ts';
import { answerInWords, InlinePrompt } from './inline-prompt.ts';
import { BACK, END_OF_TEXT, type LinePrompt, RESET } from './line-prompt.ts';
import { linePromptOf } from './line-prompts.ts';
import { screenTypedAhead } from './typed-ahead.ts';
import { infoInWords, START_OVER } from './wording.ts';

const TO_BROWSER = '>web';
const MARK = '> ';

/** Asks in plain lines that never move the cursor, for dumb terminals and screen readers. */
export async function askByLine(context: PromptContext): Promise<void> {
  const { question, printer } = context;
  const form = await unlessClosed(question, linePromptOf(question));
  if (form) await readUntilAnswered(context, form);

  const closing = await question.closed;
  if (closing.reason !== 'answered' || question.prompt.kind === 'pause') return;

  say(printer, [{ text: `Answer: ${answerInWords(closing)}`, tone: 'question' }]);
}

async function readUntilAnswered(context: PromptContext, form: LinePrompt): Promise<void> {
  const { question } = context;
  let preamble = introduce(question, form);
  await screenTypedAhead(context, question.prompt.kind, true);

  for (;;) {
    // No `> ` inside a textarea: pasted lines are echoed before they are read, so the marks would pile up afterwards.
    const mark = form.isUnderWay?.() ? '' : MARK;
    const reading = form.secret ? readHidden(context, preamble) : readEchoed(context, preamble, mark);
    const line = await reading.catch((error: unknown) => {
      if (hasCode(error, 'answer_missing') && form.isUnderWay?.()) return END_OF_TEXT;
      throw error;
    });
    if (line === undefined) return;

    const word = form.isUnderWay?.() ? '' : line.trim();
    if (word === BACK && (question.form || question.back)) {
      const refusal = await goBack(question);
      if (refusal === undefined) return;

      preamble = [errorLine(refusal)];
      continue;
    }
    if (word === RESET && question.reset) {
      await screenTypedAhead(context, START_OVER.kind, true);
      const reply = await readEchoed(
        context,
        [{ text: `${START_OVER.label} ${START_OVER.hint} (y/N)`, ...BOLD }],
        MARK,
      );
      const isAgreed = agreementOf(reply ?? '', START_OVER) === true;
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

    const problem = 'problem' in reply ? reply.problem : await refusalOf(context, reply.raw);
    if (problem === undefined) return;

    preamble = [errorLine(problem)];
  }
}

/** Resolves to undefined if the question closes first, so that a slow search does not delay a stop. */
function unlessClosed<Result>(question: Question, work: Result | Promise<Result>): Promise<Result | undefined> {
  return Promise.race([work, question.closed.then(() => undefined)]);
}

function introduce({ prompt, form: place, refusal, back, reset }: Question, { guidance }: LinePrompt): Span[] {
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
    ...(refusal === undefined ? [] : [errorLine(refusal)]),
  ];
}

function errorLine(message: string): Span {
  return { text: `Error: ${message}`, tone: 'warning' };
}

function say(printer: Printer, lines: Span[]): void {
  printer.writer.startLine();
  for (const line of lines) printer.writer.write(`${printer.paint([{ ...line, text: printable(line.text) }])}\n`);
}

/** Leaves editing and echo to the terminal, which is what a screen reader follows best. */
async function readEchoed(
  { signal, input, printer }: PromptContext,
  preamble: Span[],
  mark: string,
): Promise<string | undefined> {
  const { writer } = printer;
  const inlinePrompt = new InlinePrompt(writer, mark);
  const wasTypedAhead = input.pending !== '';

  try {
    say(printer, preamble);
    inlinePrompt.show();
    const line = await readLine(input, signal);

    // The echo of Enter has ended the line.
    if (line !== undefined && writer.stream.isTTY && !wasTypedAhead) writer.surface.openLine = '';
    return line;
  } finally {
    inlinePrompt.close();
  }
}

/** Reads a password. Node can turn echo off only with raw mode, so this has to do the line editing itself. */
function readHidden({ signal, input, printer }: PromptContext, preamble: Span[]): Promise<string | undefined> {
  const inlinePrompt = new InlinePrompt(printer.writer, MARK);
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
    // Show the prompt only once echo is off, so that nobody starts typing a password too early.
    apply() {
      say(printer, preamble);
      inlinePrompt.show();
    },
    undo: () => inlinePrompt.close(),
  });
}
