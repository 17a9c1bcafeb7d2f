import type { Duration } from '../base/duration.ts';
import type { StandardSchema } from '../prompt/schema.ts';
import type { RetryPolicy } from './retry.ts';
import type { InputType } from './spec.ts';
import type { Trait } from './trait.ts';

type Scalar = string | number | bigint | boolean;

/** What is on the command line when Tab is pressed. */
export interface CompletionContext {
  /** The part of the value that has been typed. */
  current: string;
  /** The arguments and options before it, by name, as text. */
  input: Readonly<Record<string, unknown>>;
}

export type Completion = string | { value: string; description?: string };

/** Declares an argument, or refines the signature's argument of the same name. */
export interface ArgumentDefinition {
  description?: string;
  /** What the text is converted to. By default it follows from `default` or `choices`, or else is `string`. */
  type?: InputType;
  choices?: readonly (string | number)[];
  /** Checks each value after `type` has converted it. The command gets the schema's output. */
  schema?: StandardSchema;
  /** An argument without a default is required unless this is false. An option is required only if it is true. */
  required?: boolean;
  default?: Scalar | readonly Scalar[];
  /** Takes several values. */
  list?: boolean;
  /** The environment variable that supplies the value when it is not given. */
  env?: string;
  /** Masks the value in everything that a run stores or serves. */
  secret?: boolean;
  /** How a missing value is asked for at a terminal: a label, a function that asks, or false for not at all. */
  prompt?: string | false | (() => unknown);
  /** What Tab offers: paths, or the values that a function returns. */
  complete?:
    | 'file'
    | 'directory'
    | ((context: CompletionContext) => readonly Completion[] | Promise<readonly Completion[]>);
}

/** Declares an option, or refines the signature's option of the same name. */
export interface OptionDefinition extends ArgumentDefinition {
  /** Other names, without dashes. One letter makes a short option. */
  aliases?: readonly string[];
  /** A switch that counts how often it is given, as in `-ddd`. */
  count?: boolean;
  /** `true` when given alone, and its value when given as `--name=value`. */
  optionalValue?: boolean;
  /** Makes the commands nested under this one inherit the option. */
  global?: boolean;
  /** Options that cannot be given together with this one. */
  conflicts?: readonly string[];
  /** Values for other options, which apply when this option is given and they are not. */
  implies?: Readonly<Record<string, string | number | boolean>>;
}

type LockKey = (input: Readonly<Record<string, unknown>>) => unknown;

/** Everything about a command but its code. */
export interface Definition {
  /** The name, arguments and options, as in `mail:send {user} {--queue=}`. Without a name, the file gives it. */
  signature?: string;
  description?: string;
  /** Replaces the generated usage line in help. */
  usage?: string | readonly string[];
  /** Longer text for help. */
  help?: string;
  examples?: readonly (string | { command: string; description?: string })[];
  aliases?: readonly string[];
  /** Leaves the command out of lists, suggestions and completion. It still runs. */
  hidden?: boolean;
  arguments?: Readonly<Record<string, ArgumentDefinition>>;
  options?: Readonly<Record<string, OptionDefinition>>;
  /** The command whose global options this one inherits, with their types. */
  parent?: CommandSource;
  /** Shared behaviour, from `defineTrait`. */
  traits?: readonly Trait[];
  /** Labels by which a config selects its commands. */
  tags?: readonly string[];
  /** Through the server, only users with one of these roles may run it. Roles are not checked in a terminal. */
  roles?: readonly string[];
  /** Treats unknown options as arguments, instead of refusing them. */
  passThrough?: boolean;
  /**
   * One run at a time, across processes. A function gives a key from the input: one run at a time for each key. With
   * `until: 'end'`, the run keeps the lock through restarts, and while it is interrupted or rolling back.
   */
  isolated?: boolean | LockKey | { until: 'end'; key?: LockKey };
  /** Runs a flow's undo methods, latest first, after a failure, a cancel or expiry. `'ask'` leaves that to a person. */
  rollback?: boolean | 'ask';
  /**
   * `true` records runs of a plain command in the terminal too, as those of a flow are. `'memory'` keeps a terminal's run
   * in its process: steps, Back and retries work, nothing is written, and it cannot be resumed.
   *
   * @example
   * ```ts
   * import { FlowCommand } from 'cuecard';
   *
   * export default class Create extends FlowCommand({ signature: 'create', history: 'memory', back: true }) {
   *   promptFlowSteps() {
   *     return ['stepName', 'stepWrite'];
   *   }
   * }
   * ```
   */
  history?: boolean | 'memory';
  /** Lets the user go back to the previous prompt. Its runs are recorded, unless `history` is `'memory'`. */
  back?: boolean;
  /** Fails the run after this much work. Time spent waiting for an answer does not count. */
  timeout?: Duration;
  /** The steps that are safe to repeat, or true for all. After a crash they resume automatically. */
  idempotent?: boolean | readonly string[];
  /** Retries an idempotent step that throws. A number is the total of attempts. As `back`, it records runs. */
  retry?: number | RetryPolicy;
  /** How many of its runs may work at once, across all servers and workers. The others are queued. */
  concurrency?: number;
}

/** A command: the result of `defineCommand`, or a class that extends `Command(…)` or `FlowCommand(…)`. */
export type CommandSource<Declared = Definition> = (abstract new () => object) & { readonly definition: Declared };
