import { messageOf } from '../../../base/errors.ts';
import type { CustomDescription, FieldDescription, PromptDescription } from '../../../prompt/description.ts';
import type { Closing, Question, TerminalPart, Verdict } from '../../../prompt/question.ts';
import type { Findings, Inquiry } from '../../../prompt/request.ts';
import type { Respondent } from '../../model/wait.ts';
import type { ClientSession } from '../host.ts';

/** An open prompt that a local front end can answer, whether its run is in this process or in another. */
export interface AnswerTarget {
  readonly prompt: PromptDescription;
  readonly closed: Promise<Closing>;
  /** It never rejects: a failure closes the prompt, or is the refusal's message. */
  submit(raw: unknown, source: Respondent['source']): Promise<Verdict>;
  inquire<Asked extends Inquiry>(inquiry: Asked): Promise<Findings[Asked['type']]>;
  /** Rejects with the reason where the run cannot go back from here. */
  readonly back?: (() => Promise<void>) | undefined;
  readonly reset?: (() => Promise<void>) | undefined;
  readonly showLink?: Question['showLink'];
  terminalPartOf?(prompt: CustomDescription): TerminalPart | undefined;
}

export function showLinkFor({ showLink }: ClientSession, runId: string | undefined): Question['showLink'] {
  return showLink && runId ? () => showLink(runId) : undefined;
}

/** A prompt for one value, as a front end gets it. */
export function questionFor(open: AnswerTarget, prompt: FieldDescription): Question {
  return {
    prompt,
    closed: open.closed,
    terminalPart: prompt.kind === 'custom' ? open.terminalPartOf?.(prompt) : undefined,
    back: open.back && (async () => open.back?.().then(() => undefined, messageOf)),
    reset: open.reset && (async () => open.reset?.().then(() => undefined, messageOf)),
    showLink: open.showLink,
    submit: (raw) => open.submit(raw, 'prompt'),
    search: (query) => open.inquire({ type: 'search', query }),
  };
}
