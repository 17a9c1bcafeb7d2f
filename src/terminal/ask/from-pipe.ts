import { CuecardError } from '../../base/errors.ts';
import { singleLine } from '../../base/escapes.ts';
import { readLine } from '../input/read-line.ts';
import { type PromptContext, refusalOf } from './context.ts';
import { answerInWords, InlinePrompt } from './inline-prompt.ts';
import { infoInWords } from './wording.ts';

/** Takes one line of piped input as the answer. There is no second try: the next line is meant for the next prompt. */
export async function askFromPipe(context: PromptContext): Promise<void> {
  const { question, signal, input, printer } = context;
  const label = singleLine(question.prompt.label).trimEnd();
  const inlinePrompt = new InlinePrompt(printer.writer, /[?:.!？：。]$/.test(label) ? `${label} ` : `${label}: `);

  // A form that was refused as a whole gets no second try either.
  if (question.refusal !== undefined) throw new CuecardError('answer_invalid', question.refusal);
  const { form } = question;
  for (const line of [...(form?.isOpening ? [form.label] : []), ...(form?.notes ?? []).flatMap(infoInWords)]) {
    printer.writer.startLine();
    printer.writer.write(`${singleLine(line)}\n`);
  }

  try {
    inlinePrompt.show();
    const line = await readLine(input, signal);
    const refusal = line === undefined ? undefined : await refusalOf(context, line || undefined);
    if (refusal !== undefined) throw new CuecardError('answer_invalid', refusal);

    const closing = await question.closed;
    if (closing.reason !== 'answered' || question.prompt.kind === 'pause') return;

    inlinePrompt.show();
    printer.writer.write(printer.paint([{ text: answerInWords(closing), tone: 'question' }]));
  } finally {
    inlinePrompt.close();
  }
}
