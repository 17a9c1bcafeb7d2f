import type { Actor } from '../../command/actor.ts';
import type { LoadedCommand } from '../../command/load.ts';
import type { ResolvedInput } from '../../command/resolve.ts';
import type { Verbosity } from '../../command/session.ts';
import type { Container } from '../../container/container.ts';
import type { Address } from '../../output/channel.ts';
import type { Styles } from '../../output/styled.ts';
import type { FrontEnd } from '../../prompt/question.ts';
import type { ValidationConfig } from '../../prompt/rules/rule.ts';
import type { Lifecycle } from '../model/lifecycle.ts';
import type { Origin } from '../model/record.ts';
import type { SuppliedAnswers } from '../model/supplied-answers.ts';
import type { Execution } from './execution.ts';

/** Who attends a run in this process, and how. A resumed run is attended by whoever resumed it. */
export interface ClientSession {
  user: Actor;
  origin: Origin;
  /** Without one, output is only recorded and prompts wait for an answer to be sent. */
  frontEnd?: FrontEnd;
  answers?: SuppliedAnswers;
  /** Takes each prompt's default instead of asking. */
  unattended?: boolean;
  verbosity?: Verbosity;
  /** Takes the place of the config's base URL. */
  baseUrl?: string | undefined;
  /** Whether the run's result is what is wanted, as with `--json`. */
  wantsResult?: boolean;
  /** Shows a link under which a run can be continued in a browser. */
  showLink?: ((runId: string) => Promise<void>) | undefined;
  /**
   * What becomes of `console.log()` and `process.exit()` in the run. With `take`, they reach only the run. With `copy`,
   * what is printed also goes to the real streams. Without either, they are left alone.
   */
  processCapture?: 'take' | 'copy' | undefined;
  /** Told of each run that begins with this attendance, before any of its code does. */
  onBegin?: ((run: Execution) => void) | undefined;
  /** Told the folder in which a resumed run was started, before it continues. */
  enterDirectory?: ((directory: string, origin: Origin) => void) | undefined;
}

/** All that it takes to start a run. */
export interface Launch {
  command: LoadedCommand;
  input: ResolvedInput;
  client: ClientSession;
}

/** Gives a lock back. */
export type Release = () => Promise<void>;

/** What the engine needs from the application around it. */
export interface RunHost {
  readonly styles: Styles;
  readonly validation: ValidationConfig;
  readonly env: Readonly<Record<string, string | undefined>>;
  readonly lifecycle: Lifecycle;
  readonly container: Container;
  readonly address: Address;
  /** The config's secrets, which are masked in every run. */
  readonly secrets: readonly string[];
  /** Loads a command that is about to be resumed, or to be called by `caller`. */
  findCommand(name: string, caller?: LoadedCommand): Promise<LoadedCommand>;
  /** Turns the application's own errors into the exits that they stand for. */
  mapError(error: unknown): unknown;
  /** Takes the lock of an isolated command, or rejects. Resolves to undefined for any other command. */
  lock(command: LoadedCommand, input: ResolvedInput, runId: string | undefined): Promise<Release | undefined>;
  /** Starts a run of its own, recorded if its command asks for that. */
  launch(launch: Launch): Promise<Execution>;
}
