import { CuecardError } from '../base/errors.ts';
import { WatchedPromise } from '../output/awaited.ts';
import { type Channel, currentChannel } from '../output/channel.ts';
import type { Choice, CustomDescription, FieldDescription, FormReview, PromptDescription } from './description.ts';
import type { TerminalPart } from './question.ts';
import type { ValidationConfig } from './rules/rule.ts';

/** A raw value that has been through the pipeline. */
export interface Accepted {
  accepted: true;
  /** The value as it was read, which is what a journal keeps. */
  read: unknown;
  /** A raw value that gives the same answer again. */
  given: unknown;
  /** The value after `normalize`, which is what a record shows. */
  value: unknown;
  /** The value after `transform`, which is what the command gets. */
  result: unknown;
  summary: string;
  /** For a form: the answer to each field that shows. */
  parts?: { field: FieldDescription; answer: Accepted }[];
}

export type Checked = Accepted | { accepted: false; message: string; fields?: Record<string, string> };

/** A file that was chosen or uploaded. */
export interface ChosenFile {
  name: string;
  /** In bytes. */
  size: number;
  /** Where the command can read it. */
  path: string;
}

/** Where a raw value comes from, which decides what it may name: a path only for somebody at this machine. */
export type RawSource = { directory: string } | { findUpload(id: string): Promise<ChosenFile | undefined> };

type Values = Readonly<Record<string, unknown>>;

/** What can be asked about an open prompt without answering it. */
export type Inquiry =
  | { type: 'search'; query: string; field?: string | undefined; values?: Values | undefined }
  | { type: 'review'; values: Values }
  | { type: 'script'; kind: string };

export interface Findings {
  search: Choice[];
  review: FormReview;
  /** The source of a custom kind's browser part. */
  script: string;
}

/** The parts that an author gave a custom kind. */
export interface CustomParts {
  terminal: ((prompt: CustomDescription) => TerminalPart) | undefined;
  browser: URL | undefined;
}

/** A prompt on its way from a command to a run: its description, and the pipeline for its answers. */
export interface PromptRequest<Description extends PromptDescription = PromptDescription> {
  readonly description: Description;
  readonly attempts: number;
  /** The milliseconds for which it can be answered, if not for as long as any run may wait. */
  readonly timeLimit?: number | undefined;
  /** What besides its kind and label must be unchanged for a recorded answer to apply. */
  readonly identity?: unknown;
  /** The custom kinds that it has come to use, by name. */
  readonly customKinds?: ReadonlyMap<string, CustomParts> | undefined;
  /** The description to show, where that takes work. */
  open?(): Promise<Description>;
  /** Puts a raw value through the pipeline. `undefined` takes the default. Rejects if the author's code throws. */
  check(raw: unknown, source: RawSource): Promise<Checked>;
  /** Reads a recorded value again. It is not validated twice, because the run may have changed the world since. */
  replay(read: unknown): Promise<Checked>;
  /** For a form: itself, with what was read before filled in. */
  prefilled?(read: unknown): PromptRequest;
  search?: ((inquiry: Inquiry & { type: 'search' }, source: RawSource) => Promise<Choice[]>) | undefined;
  review?(values: Values, source: RawSource): Promise<FormReview>;
}

/** Tells whether anything waits for a prompt's answer. */
export interface Expectation {
  readonly isAwaited: boolean;
}

export interface PromptChannel extends Channel {
  readonly validation?: ValidationConfig | undefined;
  ask(request: PromptRequest, expectation?: Expectation): Promise<unknown>;
}

/** Hands a prompt to the current run. A mistake that `make` throws becomes a rejection. */
export function sendRequest<Result>(make: () => PromptRequest): Promise<Result> {
  let settle: (answer: Promise<Result>) => void = () => {};
  const pending = new WatchedPromise<Result>((resolve) => {
    settle = resolve;
  });

  settle(send(make, pending) as Promise<Result>);
  return pending;
}

async function send(make: () => PromptRequest, expectation: Expectation): Promise<unknown> {
  const request = make();
  const channel = currentChannel();
  if (!channel || !('ask' in channel))
    throw new CuecardError(
      'prompt_invalid',
      'Only a command can ask a prompt: not a listener, a page or a service that is being built.',
    );

  return (channel as PromptChannel).ask(request, expectation);
}
