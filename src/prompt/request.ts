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
  /** Whether the default was left as it was. For a form, whether that holds for any field. */
  isDefault?: boolean;
  /** For a form: the answer to each field that shows. */
  parts?: { field: FieldDescription; answer: Accepted }[];
  /** The notes that a form showed among its fields. */
  notes?: FieldDescription[];
}

export type Checked = Accepted | { accepted: false; message: string; fields?: Record<string, string> };

/** The answer to a prompt that the run has gone back past. */
export interface EarlierValue {
  read: unknown;
  /** Set where it was a default, which may follow an answer that has changed since. */
  followsDefault: boolean;
}

/** A file that was chosen or uploaded. */
export interface ChosenFile {
  name: string;
  /** In bytes. */
  size: number;
  /** Where the command can read it. */
  path: string;
}

/** A file as the journal keeps it. The path of an upload means nothing to its sender, and is never shown. */
export type RecordedFile = ChosenFile & { isUpload?: boolean };

/** Where a raw value comes from. A local user may name a path. A remote one may only name an upload. */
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

/** What a prompt function hands to the engine: the prompt's description, and the pipeline for its answers. */
export interface PromptRequest<Description extends PromptDescription = PromptDescription> {
  readonly description: Description;
  readonly attempts: number;
  /** A timeout in milliseconds. Without it, the prompt waits as long as any run may. */
  readonly timeLimit?: number | undefined;
  /** Data that must be unchanged, along with the kind and the label, for a recorded answer to be replayed. */
  readonly identity?: unknown;
  /** The custom kinds that it uses, by name. A dynamic form adds to them as its fields are built. */
  readonly customKinds?: ReadonlyMap<string, CustomParts> | undefined;
  /** Computes the description, for a prompt that must run the author's code to do so. */
  open?(): Promise<Description>;
  /** Puts a raw value through the pipeline. `undefined` takes the default. Rejects if the author's code throws. */
  check(raw: unknown, source: RawSource): Promise<Checked>;
  /** Replays a recorded value. It skips validation, which the run's own effects could now make fail. */
  replay(read: unknown): Promise<Checked>;
  /** For a form: a copy with the earlier answers as defaults. */
  prefilled?(earlier: EarlierValue): PromptRequest;
  /** For a kind that takes several options: those of an earlier answer that are still on offer. */
  keepOffered?: ((items: unknown[]) => Promise<unknown[]>) | undefined;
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

/** Sends a prompt to the current run. If `make` throws, the promise rejects. */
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
