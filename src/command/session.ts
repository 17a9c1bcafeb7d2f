import type { Duration } from '../base/duration.ts';
import type { Channel } from '../output/channel.ts';
import type { OutputEvent, StreamName } from '../output/events.ts';
import type { Styles } from '../output/styled.ts';
import type { Actor } from './actor.ts';
import type { CommandSpec } from './spec.ts';

const VERBOSITIES = ['quiet', 'normal', 'verbose', 'very-verbose', 'debug'] as const;

/** How much is shown: `-q`, nothing given, `-v`, `-vv` and `-vvv`. */
export type Verbosity = (typeof VERBOSITIES)[number];

/** Whether output written at `level` is shown at this verbosity. */
export function reaches(verbosity: Verbosity, level: Verbosity): boolean {
  return VERBOSITIES.indexOf(verbosity) >= VERBOSITIES.indexOf(level);
}

/** How `call()` runs a command. */
export interface CallOptions {
  /** Whether a non-zero exit throws. True by default. */
  throwOnError?: boolean;
}

/** What came of `call()`. */
export interface CallResult {
  exitCode: number;
  /** What the called command returned, if that was data. */
  result: unknown;
}

/** How `exec()` runs a program. */
export interface ExecOptions extends CallOptions {
  cwd?: string;
  /** Added to this process's environment. `undefined` removes a variable. */
  env?: Readonly<Record<string, string | undefined>>;
  /** Text for the child's stdin, which is otherwise empty. */
  input?: string;
  timeout?: Duration;
  /** Runs the program as a shell script. The arguments still arrive as plain words, after it. */
  shell?: boolean;
  /** Captures the output without showing it. */
  silent?: boolean;
  /** Receives the output as it comes. Pass a task's `write` to show it in the task's log. */
  onOutput?: (text: string, stream: StreamName) => void;
  /** For `catch` and `finally` blocks: it runs even after a cancel. A retry then reuses nothing that came before it. */
  cleanup?: boolean;
  /** For a cleanup that takes none of the step's work back, such as one of temporary files. A retry may reuse that work. */
  keepsResults?: boolean;
}

/** What came of `exec()`. */
export interface ExecResult {
  exitCode: number;
  stdout: string;
  stderr: string;
  /** Whether output may be missing: its start, past the limit, or its end, as a background program still held the pipe. */
  truncated: boolean;
}

export type SignalListener = (signal: NodeJS.Signals) => unknown;

/** The engine's side of `CommandIO`: what a running command can read and do. */
export interface Session {
  readonly spec: CommandSpec;
  readonly values: Readonly<Record<string, unknown>>;
  readonly rawInput: readonly string[];
  readonly user: Actor;
  readonly signal: AbortSignal;
  readonly verbosity: Verbosity;
  readonly styles: Styles;
  emit(event: OutputEvent, level: Verbosity): void;
  call(
    name: string,
    input: Readonly<Record<string, unknown>>,
    options: CallOptions & { silent: boolean },
  ): Promise<CallResult>;
  exec(program: string, args: readonly string[], options: ExecOptions): Promise<ExecResult>;
  once<Result>(name: string, work: OnceWork<Result>): Promise<Result>;
  conceal(value: unknown): void;
  trap(signal: NodeJS.Signals, listener: SignalListener): () => void;
}

export interface SessionChannel extends Channel {
  readonly session: Session;
}

/** The callback of `once()`. The key is the same on every attempt, so an outside service can detect a repeat. */
export type OnceWork<Result> = (attempt: { idempotencyKey: string }) => Result | Promise<Result>;
