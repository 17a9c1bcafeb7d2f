import { merge } from '../app/config/merge.ts';
import type { Module } from '../app/config/module.ts';
import { DURATION_ADVICE, type Duration, millisecondsOf } from '../base/duration.ts';
import { quote } from '../base/wording.ts';
import type { Actor } from '../command/actor.ts';
import type { ServiceKey } from '../container/keys.ts';
import { type Provider, provide, readProvider } from '../container/provider.ts';
import { type Cell, type Row, tableEvent } from '../output/table-event.ts';
import type { Choices } from '../prompt/choices.ts';
import type { ChoiceValue } from '../prompt/description.ts';
import { hasLines, hasTable, hasText, lacksLines, lacksText, type Pattern } from './checks.ts';
import type { Cue } from './cues.ts';
import { hasBatch, hasChild, hasRollback, type RunCheck } from './run-checks.ts';
import { type Plan, type RunbookResult, runTest, type TestResult } from './run-test.ts';
import type { Subject } from './sandbox.ts';

export type Values = Readonly<Record<string, unknown>>;
type Chosen = ChoiceValue | readonly ChoiceValue[];

/** What a command is given, and what is expected of it. Nothing happens until `run()`. */
export class CommandTest {
  readonly #plan: Plan;

  /** @internal */
  constructor(subject: Subject, argv: string[]) {
    this.#plan = { subject, argv, cues: [], checks: [], runChecks: [], replacements: [], settings: {}, env: {} };
  }

  /** Gives arguments and options by name. */
  withInput(input: Values): this {
    return this.#set({ input: { ...this.#plan.input, ...input } });
  }

  /** Puts a value in the place of a service, in every module. It needs only the members that the command uses. */
  withService<Value>(key: ServiceKey<Value>, fake: NoInfer<Partial<Value>>): this {
    return this.withProviders(provide(key, { useValue: fake as Value }));
  }

  /** As `withService`, for a replacement that has to be built, or that has a lifetime or tags. */
  withProviders(...providers: Provider[]): this {
    for (const given of providers) {
      const provider = readProvider(given);
      if (!provider) throw new TypeError('withProviders() takes classes, and what provide() returns.');
      this.#plan.replacements.push(provider);
    }

    return this;
  }

  /** Changes the settings of a module, over every layer of the config. */
  withSettings(module: string | Pick<Module, 'name'>, settings: object): this {
    const name = typeof module === 'string' ? module : module.name;

    return this.#set({ settings: merge(this.#plan.settings, { [name]: settings }) as Values });
  }

  /** Sets variables for settings and an input's `env`. `process.env` stays as it is. */
  withEnv(variables: Readonly<Record<string, string>>): this {
    return this.#set({ env: { ...this.#plan.env, ...variables } });
  }

  /** Says who runs the command. */
  withUser(user: Pick<Actor, 'name'> & Partial<Actor>): this {
    return this.#set({ user: { type: 'os', id: user.name, ...user } });
  }

  /** Drops the run at every prompt, sleep and callback, and resumes it from its journal with new services, as after a restart. */
  withRestarts(): this {
    return this.#set({ restarts: true });
  }

  /** Carries out a rollback that is left to a person, as with `rollback: 'ask'`. */
  withRollback(): this {
    return this.#set({ rollback: true });
  }

  /** Types lines into whatever is asked next, as in line mode. An empty one takes the default. */
  withLines(lines: readonly string[]): this {
    if (!Array.isArray(lines)) throw new TypeError("withLines() takes a list, such as ['Ada', 'yes'].");

    return this.#cue(...lines.map((line): Cue => ({ type: 'line', line: String(line) })));
  }

  /** Expects a prompt of any kind next, by its label or name, and answers it. Without an answer it takes the default. */
  expectsQuestion(label: Pattern, answer?: unknown): this {
    return this.#cue({ type: 'question', label, answer });
  }

  /** Expects a `confirm` next. */
  expectsConfirmation(label: Pattern, answer: boolean | 'yes' | 'no'): this {
    return this.#cue({ type: 'confirmation', label, answer });
  }

  /** Expects an `approval` next. Unless `by` says who decides, that is somebody with its roles. */
  expectsApproval(
    label: Pattern,
    approved: boolean,
    decision: { comment?: string; by?: Pick<Actor, 'name'> & Partial<Actor> } = {},
  ): this {
    return this.#cue({ ...decision, type: 'approval', label, approved });
  }

  /** Expects a `select`, `multiselect` or `datatable` next. `options` are all that it offers, in order. */
  expectsChoice(label: Pattern, answer: Chosen, options?: Choices): this {
    return this.#cue({ type: 'choice', label, answer, options });
  }

  /** Expects a prompt that searches or suggests next. `options` are all that it finds for `query`, in order. */
  expectsSearch(label: Pattern, answer: Chosen, search?: { query: string; options?: Choices }): this {
    return this.#cue({ type: 'search', label, answer, query: search?.query, options: search?.options });
  }

  /** Expects a form next, and answers its fields by key. The others take their defaults. */
  expectsForm(label: Pattern, values: Values = {}): this {
    return this.#cue({ type: 'form', label, values });
  }

  /** Expects the command to wait for a callback next, by its name or label, and sends it a message. */
  expectsCallback(name: Pattern, message: unknown = null): this {
    return this.#cue({ type: 'callback', label: name, message });
  }

  /** Expects the command to wait for a callback next, and lets its timeout pass. */
  expectsCallbackTimeout(name: Pattern): this {
    return this.#cue({ type: 'timeout', label: name });
  }

  /** Expects a sleep to end next, given as to `sleep()`. Sleeps take no real time, whether or not they are expected. */
  expectsSleep(sleep: Duration | { for?: Duration; until?: Date | string; label?: Pattern } = {}): this {
    const { for: length, until: end, label } = typeof sleep === 'object' ? sleep : { for: sleep };
    const duration = length === 0 ? 0 : millisecondsOf(length);
    const until = end === undefined ? undefined : new Date(end).getTime();
    if (length !== undefined && duration === undefined)
      throw new TypeError(`expectsSleep() cannot read ${quote(length)}. ${DURATION_ADVICE}`);
    if (Number.isNaN(until)) throw new TypeError(`expectsSleep() cannot read ${quote(end)}. Give until as a Date.`);

    return this.#cue({ type: 'sleep', label, duration, until });
  }

  /** Expects the answer or message before it to be refused, with a message that contains this. */
  expectsRefusal(message: Pattern = ''): this {
    return this.#cue({ type: 'refusal', message });
  }

  /** Expects a whole line, or several, after those that were expected before. */
  expectsOutput(line: Pattern): this {
    return this.#check(hasLines(line));
  }

  /** Expects no such line. Without one, it expects no output at all. */
  doesntExpectOutput(line?: Pattern): this {
    return this.#check(lacksLines(line));
  }

  /** Expects some text anywhere in the output. */
  expectsOutputToContain(text: Pattern): this {
    return this.#check(hasText(text));
  }

  /** Expects some text to be nowhere in the output. */
  doesntExpectOutputToContain(text: Pattern): this {
    return this.#check(lacksText(text));
  }

  /** Expects a table with these cells, given as to `table()`. */
  expectsTable(headers: readonly Cell[], rows: Iterable<Row>): this {
    return this.#check(hasTable(tableEvent(headers, rows)));
  }

  /** Expects the latest `each()` of that name or label to end with these counts. `failed` is 0 unless it is given. */
  expectsBatch(name: Pattern, counts: { done?: number; failed?: number } = {}): this {
    return this.#checkRun(hasBatch(name, counts));
  }

  /** Expects a run that `each()` or `startRun()` has started, with at least these arguments and options. */
  expectsChildRun(command: string, input: Values = {}): this {
    return this.#checkRun(hasChild(command, input));
  }

  /** Expects the run to end with its rollback in this state. Its exit code has to be expected too. */
  expectsRollback(state: 'done' | 'failed' | 'available' = 'done'): this {
    return this.#checkRun(hasRollback(state));
  }

  /** Expects an exit code, in place of 0. */
  expectsExitCode(exitCode: number): this {
    return this.#set({ exitCode });
  }

  /** Runs the command. Rejects with the transcript if an expectation is not met. Each call starts from nothing. */
  run(): Promise<TestResult & RunbookResult> {
    return runTest({ ...this.#plan });
  }

  /** Refuses `await` without `run()`, which would pass and test nothing. */
  // biome-ignore lint/suspicious/noThenProperty: being mistaken for a promise is what it reports
  protected then(): never {
    throw new TypeError('This test was awaited and never run. End it with .run().');
  }

  #set(change: Partial<Plan>): this {
    Object.assign(this.#plan, change);

    return this;
  }

  #cue(...cues: Cue[]): this {
    return this.#set({ cues: [...this.#plan.cues, ...cues] });
  }

  #checkRun(check: RunCheck): this {
    return this.#set({ runChecks: [...this.#plan.runChecks, check] });
  }

  #check(check: Plan['checks'][number]): this {
    return this.#set({ checks: [...this.#plan.checks, check] });
  }
}
