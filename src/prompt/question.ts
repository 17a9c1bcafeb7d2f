import type { OutputEvent } from '../output/events.ts';
import type { PromptDescription } from './description.ts';

/** What became of a submitted value. After a refusal the question stays open, unless `closed` settles. */
export type Verdict = { accepted: true } | { accepted: false; message: string };

/** Why a question is no longer open. */
export type Closing =
  | {
      reason: 'answered';
      /** The answer in words, on one line: labels for choices, dots for a password. */
      summary: string;
      /** Who answered, if the answer came from somewhere other than this front end. */
      by?: string;
    }
  | { reason: 'withdrawn' };

/** An open prompt, as a front end sees it. The rules stay on the command's side. */
export interface Question {
  readonly prompt: PromptDescription;
  /**
   * Offers a raw value, and never rejects. `undefined` takes the default. Text is read as the prompt's kind:
   * yes/no words, a choice by value or else by label, a comma-separated list. Typed values pass as they are.
   */
  submit(raw: unknown): Promise<Verdict>;
  /** Settles when the question is answered, here or elsewhere, or when its run stops. It never rejects. */
  readonly closed: Promise<Closing>;
}

/** A place where a run is shown and answered. */
export interface FrontEnd {
  /** Whether a person is there to be asked for a missing argument. */
  readonly interactive?: boolean;
  /** The width that help should fit. 80 by default. */
  readonly columns?: number;
  /** Shows output. */
  emit(event: OutputEvent): void;
  /**
   * Collects values for a question, and resolves once it has closed. Questions come one at a time.
   * Rejects with a `CuecardError` when no answer will come: `cancelled` (Ctrl-C), `answer_missing` (the end of
   * input) or `answer_invalid` (a wrong piped line, with the refusal as its message). The run adds the advice.
   */
  ask(question: Question): Promise<void>;
}
