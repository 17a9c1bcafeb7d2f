import { alreadyAnswered } from '../../base/wording.ts';
import type { Question } from '../../prompt/question.ts';
import { activityRendererOf } from '../activities/renderer.ts';
import type { PromptMode } from '../display/capabilities.ts';
import { Input } from '../input/input.ts';
import type { PromptContext } from './context.ts';

type Asker = (context: PromptContext) => Promise<void>;

// Loaded by mode, so that a script that pipes its answers never loads the widgets.
const ASKERS: Record<PromptMode, () => Promise<Asker>> = {
  widgets: async () => (await import('./with-widget.ts')).askWithWidget,
  lines: async () => (await import('./by-line.ts')).askByLine,
  pipe: async () => (await import('./from-pipe.ts')).askFromPipe,
};

/** Asks a question in the given mode, after any other that is open on the same input. */
export function ask(
  question: Question,
  mode: PromptMode,
  stdin: NodeJS.ReadStream,
  { printer, hasAnswerOption }: Pick<PromptContext, 'printer' | 'hasAnswerOption'>,
): Promise<void> {
  const input = Input.of(stdin);
  const open = new AbortController();
  void question.closed.then(() => open.abort());

  return input.withLock(async () => {
    const asker = await ASKERS[mode]();
    let hasAnswered = (question.form?.number ?? 1) > 1;
    const submit: Question['submit'] = (raw) => {
      hasAnswered = true;
      return question.submit(raw);
    };

    await activityRendererOf(printer).suspendDuring(async () => {
      await asker({ question: { ...question, submit }, signal: open.signal, input, printer, hasAnswerOption });

      const closing = await question.closed;
      if (!hasAnswered || closing.reason !== 'answered' || !closing.by) return;

      printer.writer.startLine();
      printer.writer.write(`${printer.paint([{ text: alreadyAnswered(closing.by), tone: 'warning' }])}\n`);
    });
  });
}
