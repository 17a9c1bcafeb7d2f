import { CuecardError } from '../base/errors.ts';
import { didYouMean, quote } from '../base/wording.ts';
import { currentChannel } from '../output/channel.ts';
import type { StreamName, Tone } from '../output/events.ts';
import { type Styled, spansOf } from '../output/styled.ts';
import { type Cell, type Row, tableEvent } from '../output/table-event.ts';
import type { Choices, ValueOf } from '../prompt/choices.ts';
import { confirm } from '../prompt/kinds/confirm.ts';
import { select } from '../prompt/kinds/select.ts';
import { password, text } from '../prompt/kinds/text.ts';
import type { Actor } from './actor.ts';
import {
  type CallOptions,
  type CallResult,
  type ExecOptions,
  type ExecResult,
  type OnceWork,
  reaches,
  type Session,
  type SessionChannel,
  type SignalListener,
  type Verbosity,
} from './session.ts';

type Text = string | number | Styled;
type Values = Readonly<Record<string, unknown>>;

/** What a command can do: `this` in a class, and `io` in `defineCommand`. */
export class CommandIO<Arguments = Record<string, unknown>, Options = Record<string, unknown>> {
  // Captured at construction, so that methods reach this command's run even from a callback outside its context.
  readonly #session: Session = currentSession();

  /** Who started the run. */
  get user(): Actor {
    return this.#session.user;
  }

  /** Aborts when the run is cancelled, times out or is told to stop. */
  get signal(): AbortSignal {
    return this.#session.signal;
  }

  /** The value of an argument. */
  argument<Name extends keyof Arguments & string>(name: Name): Arguments[Name] {
    return this.#valueOf('arguments', name) as Arguments[Name];
  }

  /** Every argument, by name. */
  arguments(): Arguments {
    return this.#valuesOf('arguments') as Arguments;
  }

  /** The value of an option. */
  option<Name extends keyof Options & string>(name: Name): Options[Name] {
    return this.#valueOf('options', name) as Options[Name];
  }

  /** The command's own and inherited options, by name. */
  options(): Options {
    return this.#valuesOf('options') as Options;
  }

  /** The words after the command's name, as they were given. */
  rawInput(): string[] {
    return [...this.#session.rawInput];
  }

  /** Whether output for a level is shown. Without a level: whether `-v` or more was given. */
  isVerbose(level: Verbosity = 'verbose'): boolean {
    return reaches(this.#session.verbosity, level);
  }

  /** Writes text without ending the line. */
  write(text: Text, level?: Verbosity): void {
    this.#write('stdout', undefined, text, '', level);
  }

  /** Writes a line. `level` is the lowest verbosity that shows it. */
  line(text: Text = '', level?: Verbosity): void {
    this.#write('stdout', undefined, text, '\n', level);
  }

  /** Writes a line of information. */
  info(text: Text, level?: Verbosity): void {
    this.#write('stdout', 'info', text, '\n', level);
  }

  /** Writes a line that matters less. */
  comment(text: Text, level?: Verbosity): void {
    this.#write('stdout', 'comment', text, '\n', level);
  }

  /** Writes a line that reports success. */
  success(text: Text, level?: Verbosity): void {
    this.#write('stdout', 'success', text, '\n', level);
  }

  /** Writes a warning, to stderr. */
  warn(text: Text, level?: Verbosity): void {
    this.#write('stderr', 'warning', text, '\n', level);
  }

  /** Writes an error, to stderr, even under `--quiet`. It does not end the command. */
  error(text: Text, level: Verbosity = 'quiet'): void {
    this.#write('stderr', 'error', text, '\n', level);
  }

  /** Writes empty lines. */
  newLine(count = 1, level?: Verbosity): void {
    this.write('\n'.repeat(count), level);
  }

  /** Writes a table. A row is a list of cells, or an object that has the headers as keys. */
  table(headers: readonly Cell[], rows: Iterable<Row>, level: Verbosity = 'normal'): void {
    this.#session.emit(tableEvent(headers, rows), level);
  }

  /** Asks for a line of text. The short form of `text()`. */
  ask(label: string, fallback?: string): Promise<string> {
    return text({ label, default: fallback });
  }

  /** The short form of `password()`. */
  secret(label: string): Promise<string> {
    return password(label);
  }

  /** The short form of `confirm()`. */
  confirm(label: string, fallback = false): Promise<boolean> {
    return confirm({ label, default: fallback });
  }

  /** The short form of `select()`. */
  choice<const Offered extends Choices>(
    label: string,
    options: Offered,
    fallback?: NoInfer<Readonly<ValueOf<Offered>>>,
  ): Promise<ValueOf<Offered>> {
    return select({ label, options, default: fallback });
  }

  /**
   * Runs another command inside this run, with its arguments and options by name. Throws on a non-zero exit.
   * @example
   * ```ts
   * import type { CommandIO } from 'cuecard';
   * const migrate = (io: CommandIO) => io.call('db:migrate', { force: true });
   * ```
   */
  call(name: string, input: Values = {}, options: CallOptions = {}): Promise<CallResult> {
    return this.#session.call(name, input, { ...options, silent: false });
  }

  /** As `call`, without the command's output. Its prompts are still asked. */
  callSilently(name: string, input: Values = {}, options: CallOptions = {}): Promise<CallResult> {
    return this.#session.call(name, input, { ...options, silent: true });
  }

  /**
   * Runs a program, without a shell. Its output is shown as it comes, and captured. Throws on a non-zero exit.
   * @example
   * ```ts
   * import type { CommandIO } from 'cuecard';
   * const head = async (io: CommandIO) => (await io.exec('git', ['rev-parse', 'HEAD'], { silent: true })).stdout;
   * ```
   */
  exec(program: string, args: readonly string[] = [], options: ExecOptions = {}): Promise<ExecResult> {
    return this.#session.exec(program, args, options);
  }

  /**
   * Runs `work` and records its result and its changes to the state. When the step is replayed, it does not run again.
   * @example
   * ```ts
   * import type { CommandIO } from 'cuecard';
   * const ticket = (io: CommandIO) => io.once('ticket', () => crypto.randomUUID()); // The same id after a restart.
   * ```
   */
  once<Result>(name: string, work: OnceWork<Result>): Promise<Result> {
    return this.#session.once(name, work);
  }

  /** Masks a value in everything that the run stores or serves, and returns it. Lists and objects: every member. */
  conceal<Value>(value: Value): Value {
    this.#session.conceal(value);

    return value;
  }

  /** Handles signals to the process in place of the default, until the command ends or the returned function is called. */
  trap(signals: NodeJS.Signals | readonly NodeJS.Signals[], listener: SignalListener): () => void {
    const removers = [signals].flat().map((signal) => this.#session.trap(signal, listener));

    return () => {
      for (const remove of removers) remove();
    };
  }

  #write(stream: StreamName, tone: Tone | undefined, text: Text, ending: string, level: Verbosity = 'normal'): void {
    const spans = spansOf(text, this.#session.styles, tone ? { tone } : {});
    const last = spans.at(-1);

    if (last) last.text += ending;
    else spans.push({ text: ending });

    this.#session.emit({ kind: 'text', stream, spans }, level);
  }

  #valuesOf(group: 'arguments' | 'options'): Values {
    const { spec, values } = this.#session;

    return Object.fromEntries(spec[group].map(({ name }) => [name, values[name]]));
  }

  #valueOf(group: 'arguments' | 'options', name: string): unknown {
    const { spec, values } = this.#session;
    if (spec[group].some((input) => input.name === name)) return values[name];

    const advice = didYouMean(name, Object.keys(this.#valuesOf(group)));
    throw new CuecardError('definition_invalid', `${spec.name} has no ${group.slice(0, -1)} ${quote(name)}.${advice}`);
  }
}

function currentSession(): Session {
  const channel = currentChannel();
  if (channel && 'session' in channel) return (channel as SessionChannel).session;

  throw new CuecardError(
    'definition_invalid',
    'A class that extends Command is constructed by its run, and is no service. List it in the config, or pass it to app.execute().',
  );
}
