import { CuecardError } from '../../base/errors.ts';
import { singleLine } from '../../output/escapes.ts';
import { readLine } from '../input/read-line.ts';
import { type Conversation, refusalOf } from './conversation.ts';
import { answerInWords, LeadIn } from './lead-in.ts';
import { infoInWords } from './wording.ts';

/** Takes one line of piped input as the answer. There is no second try: the next line is meant for the next prompt. */
export async function askFromPipe(conversation: Conversation): Promise<void> {
  const { question, signal, input, printer } = conversation;
  const label = singleLine(question.prompt.label).trimEnd();
  const leadIn = new LeadIn(printer.channel, /[?:.!？：。]$/.test(label) ? `${label} ` : `${label}: `);

  // A form that was refused as a whole gets no second try either.
  if (question.refusal !== undefined) throw new CuecardError('answer_invalid', question.refusal);
  const { form } = question;
  for (const line of [...(form?.isOpening ? [form.label] : []), ...(form?.notes ?? []).flatMap(infoInWords)]) {
    printer.channel.startLine();
    printer.channel.write(`${singleLine(line)}\n`);
  }

  try {
    leadIn.show();
    const line = await readLine(input, signal);
    const refusal = line === undefined ? undefined : await refusalOf(conversation, line || undefined);
    if (refusal !== undefined) throw new CuecardError('answer_invalid', refusal);

    const closing = await question.closed;
    if (closing.reason !== 'answered' || question.prompt.kind === 'pause') return;

    leadIn.show();
    printer.channel.write(printer.paint([{ text: answerInWords(closing), tone: 'question' }]));
  } finally {
    leadIn.close();
  }
}
