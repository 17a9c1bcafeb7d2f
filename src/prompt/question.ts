import type { OutputEvent } from '../output/events.ts';
import type { Styled } from '../output/styled.ts';
import type { Choice, FieldDescription, PauseDescription } from './description.ts';

/** What became of a submitted value. After a refusal the question stays open, unless `closed` settles. */
export type Verdict = { accepted: true } | { accepted: false; message: string; fields?: Record<string, string> };

/** Why a question is no longer open. */
export type Closing =
  | {
      reason: 'answered';
      /** The answer in words, on one line: labels for choices, dots for a password. */
      summary: string;
      /** Who answered, if the answer came from somewhere other than this front end. */
      by?: string;
    }
  | { reason: 'withdrawn' }
  /** The user went back to the prompt before, or to an earlier field of the same form. */
  | { reason: 'back'; isWithinForm?: boolean };

/** Where a question stands in its form. A front end gets a form one field at a time. */
export interface FormPlace {
  label: string;
  hint?: string | undefined;
  /** Counted from 1. Both can change as conditional fields come and go. */
  number: number;
  count: number;
  /** Whether this is the first of the form's questions that the front end gets. */
  isOpening: boolean;
  /** The `info` fields between the previous question and this one. */
  notes?: PauseDescription[];
  /** Closes the question and returns to the field before, if there is one. */
  back?: (() => void) | undefined;
}

/** A key that was pressed. `name` is `character` or `paste` with `text`, or a name such as `left` or `ctrl+a`. */
export interface KeyPress {
  name: string;
  text?: string | undefined;
}

/** How a kind that an author has added behaves in a terminal, as pure functions of its state. Enter submits. */
export interface TerminalPart<State = unknown> {
  initial: State;
  update(state: State, key: KeyPress): State;
  /** The lines to show. What does not fit is cut. */
  view(state: State, room: { columns: number; rows: number }): readonly (string | Styled)[];
  /** The raw value to submit. */
  value(state: State): unknown;
  /** A short note on the keys. */
  help?: string | undefined;
}

/** An open prompt, as a front end sees it. The rules stay on the command's side. */
export interface Question {
  readonly prompt: FieldDescription;
  /** Set for a field of a form. */
  readonly form?: FormPlace | undefined;
  /** Why the question is asked again, where the form as a whole was refused. */
  readonly refusal?: string | undefined;
  /** Set if the run can go back. Closes the question, or resolves to the reason why it cannot. */
  readonly back?: (() => Promise<string | undefined>) | undefined;
  /** Set if the run can start over. It resolves as `back` does. The front end asks for confirmation first. */
  readonly reset?: (() => Promise<string | undefined>) | undefined;
  /** Set where the run can be continued in a browser. Shows a link to it, and leaves the question open. */
  readonly showLink?: (() => Promise<void>) | undefined;
  /** The widget of a custom kind. Missing if the run is in another process. @internal */
  readonly terminalPart?: TerminalPart | undefined;
  /** The options for a query, of a kind that searches or suggests: 100 at most. Rejects with a message to show. */
  search(query: string): Promise<Choice[]>;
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
