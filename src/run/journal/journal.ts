import { randomId } from '../../base/ids.ts';
import type { ProcessIdentity } from '../../base/process-identity.ts';
import { comparableName } from '../../prompt/names.ts';
import type { RunStatus } from '../model/record.ts';
import type { SuppliedAnswer } from '../model/supplied-answers.ts';
import { decode } from './codec.ts';
import { Rejections } from './rejections.ts';

export type OperationKind = 'prompt' | 'once' | 'exec' | 'call' | 'download';

/** How a prompt or effect ended. `encoded` holds its value or error, and the changes that it made to the state. */
export interface OperationResult {
  encoded: string;
  failed?: boolean | undefined;
  /** Where the run had moved to, if it called `process.chdir()` meanwhile. */
  folder?: string | undefined;
}

/** `order` is the result's place in the journal. */
export type OrderedResult = OperationResult & { order: number };

/** Which of the run's prompts of its name a prompt is, and the same for each field of a form. */
export interface Numbering {
  occurrence: number;
  fields?: [key: string, occurrence: number][];
}

/** How a run was started. `baseUrl` is the one that was given in place of the config's. */
interface Start {
  input: string;
  directory: string;
  baseUrl?: string | undefined;
}

interface PromptIdentity extends Numbering {
  id: string;
  name: string;
}

/**
 * What a run needs in order to continue is a list of these, in encrypted pages. Their keys are a stored format:
 * `frame` is the path of a command invocation, and `section` that of a replay scope.
 */
export type JournalEntry =
  | ({ type: 'start' } & Start)
  | { type: 'supplied'; answers: string }
  | { type: 'secret'; value: string }
  /** A command is at the start of `step`, with this state, having finished the step before. */
  | {
      type: 'position';
      frame: string;
      step: string;
      finished?: string | undefined;
      state: string;
      folder?: string | undefined;
    }
  /** `shown` counts the output events of the scope up to here. `fingerprint` says what a prompt asked. */
  | {
      type: 'begun';
      section: string;
      key: string;
      fingerprint?: string | undefined;
      shown: number;
      prompt?: PromptIdentity;
    }
  | { type: 'group'; key: string; group: ProcessIdentity }
  /** `isDefault` marks an answer that left its prompt's default as it was. */
  | ({ type: 'ended'; key: string; isDefault?: boolean | undefined } & OperationResult)
  /** The scope's code took another way than before. */
  | { type: 'diverged'; section: string }
  /** The run goes back to a prompt. The `undone` steps lose their effects. It is applied by `applyRewinds`. */
  | { type: 'back'; key: string; undone: string[] }
  /** The run starts over. It is applied in the same way. */
  | { type: 'reset' }
  /** Answers that the run has gone back past, to fill their prompts in with. */
  | { type: 'earlier'; answers: [key: string, answer: EarlierAnswer][] }
  | ({ type: 'undo' } & PendingUndo)
  /** Effects from here on get new idempotency keys, even where they have the journal key of an earlier one. */
  | { type: 'round'; id: string }
  /** A fresh retry keeps nothing of the step that it starts from. With `isQueued`, leftover programs have yet to be ended. */
  | { type: 'retry'; fresh: boolean; isQueued?: boolean; asksAgain?: boolean };

/** The entries that are left once each Back and Reset has been applied. */
export type EffectiveEntry = Exclude<JournalEntry, { type: 'back' | 'reset' }>;

export interface EarlierAnswer extends OperationResult {
  isDefault?: boolean | undefined;
  fingerprint: string | undefined;
}

/** The steps whose undo methods have yet to run, in order, and the state for the first. */
export interface PendingUndo {
  steps: string[];
  state: string;
  folder?: string | undefined;
}

/** What the journal holds for one prompt or effect. */
export interface RecordedOperation {
  fingerprint?: string | undefined;
  shown: number;
  prompt?: PromptIdentity | undefined;
  result?: OrderedResult | undefined;
  /** Whether somebody has asked for a retry since it began, and it had not succeeded. */
  isRetried?: boolean;
  /** Whether a replay may skip it without counting as diverged, because it lies past a failure or a divergence. */
  isOptional?: boolean;
}

export interface Position {
  step: string;
  finished: Set<string>;
  state: string;
  folder?: string | undefined;
}

/** A stored journal, read back: where each command stands, and what its current step has done. */
export class Journal {
  start?: Start | undefined;
  /** The answers that were given ahead. */
  supplied: SuppliedAnswer[] = [];
  readonly secrets: string[] = [];
  readonly earlier = new Map<string, EarlierAnswer>();
  readonly rejections = new Rejections();
  pendingUndo?: PendingUndo | undefined;
  round = '';

  readonly #positions = new Map<string, Position>();
  readonly #scopes = new Map<string, Map<string, RecordedOperation>>();
  readonly #operations = new Map<string, RecordedOperation>();
  readonly #groups = new Map<string, ProcessIdentity>();
  #length = 0;

  constructor(entries: Iterable<EffectiveEntry> = []) {
    for (const entry of entries) this.apply(entry);
  }

  /** Ends the process groups that were started and not seen to end. */
  async endLeftoverGroups(): Promise<void> {
    if (this.#groups.size === 0) return;

    const { endLeftoverGroup } = await import('../../base/process-groups.ts');
    await Promise.all([...this.#groups.values()].map(endLeftoverGroup));
  }

  /** How many prompts of each name the run has asked. */
  countPrompts(): Map<string, number> {
    const counts = new Map<string, number>();
    const prompts = [...this.#operations.values()].flatMap(({ prompt }) => prompt ?? []);

    for (const [given, occurrence] of prompts.flatMap(({ name, occurrence: own, fields = [] }) => [
      [name, own] as const,
      ...fields,
    ])) {
      counts.set(comparableName(given), Math.max(occurrence, counts.get(comparableName(given)) ?? 0));
    }

    return counts;
  }

  positionOf(path: string): Position | undefined {
    return this.#positions.get(path);
  }

  /** Hands what is recorded for a scope to the code that replays it. */
  takeOperations(scope: string): Map<string, RecordedOperation> | undefined {
    const operations = this.#scopes.get(scope);
    this.#scopes.delete(scope);

    return operations;
  }

  apply(entry: EffectiveEntry): void {
    this.#length++;
    this.rejections.apply(entry, this.#operations);

    switch (entry.type) {
      case 'start':
        this.start = entry;
        break;
      case 'supplied':
        this.supplied = decode(entry.answers);
        break;
      case 'secret':
        this.secrets.push(entry.value);
        break;
      case 'position':
        this.#move(entry);
        break;
      case 'begun':
        this.#begin(entry);
        break;
      case 'group':
        this.#groups.set(entry.key, entry.group);
        break;
      case 'ended':
        this.#end(entry);
        break;
      case 'diverged':
        this.#dropAnswers(entry.section);
        break;
      case 'earlier':
        for (const [key, answer] of entry.answers) this.earlier.set(key, answer);
        break;
      case 'undo':
        this.pendingUndo = entry.steps.length > 0 ? entry : undefined;
        break;
      case 'round':
        this.round = entry.id;
        break;
      case 'retry':
        if (entry.fresh) this.#dropStep();
        if (!entry.isQueued) this.#groups.clear();
        this.#dropFailures();
        break;
      default:
        entry satisfies never;
    }
  }

  #move({ frame, step, finished, state, folder }: Extract<JournalEntry, { type: 'position' }>): void {
    const done = this.#positions.get(frame)?.finished ?? new Set<string>();
    if (finished !== undefined) done.add(finished);

    this.#positions.set(frame, { step, finished: done, state, folder });
  }

  #begin({ section, key, fingerprint, shown, prompt }: Extract<JournalEntry, { type: 'begun' }>): void {
    const recorded = { fingerprint, shown, prompt };
    const operations = this.#scopes.get(section) ?? new Map<string, RecordedOperation>();
    this.#scopes.set(section, operations.set(key, recorded));
    this.#operations.set(key, recorded);
  }

  #end({ key, encoded, failed, folder }: Extract<JournalEntry, { type: 'ended' }>): void {
    const recorded = this.#operations.get(key);
    if (recorded) recorded.result = { encoded, failed, folder, order: this.#length };

    this.#groups.delete(key);
  }

  #dropAnswers(section: string): void {
    for (const recorded of this.#scopes.get(section)?.values() ?? []) {
      recorded.isOptional = true;
      if (recorded.prompt) recorded.result = undefined;
    }
  }

  /** Forgets all that the current step has done, and the commands that it called. */
  #dropStep(): void {
    const step = `/${JSON.stringify(this.#positions.get('')?.step)}`;
    const isInside = (path: string): boolean => path === step || path.startsWith(`${step}/`);

    for (const paths of [this.#positions, this.#scopes, this.#operations]) {
      for (const path of paths.keys()) if (isInside(path)) paths.delete(path);
    }
  }

  #dropFailures(): void {
    for (const operations of this.#scopes.values()) {
      let isPastFailure = false;

      for (const recorded of operations.values()) {
        if (recorded.result?.failed) recorded.result = undefined;
        recorded.isRetried = !recorded.result;
        isPastFailure ||= recorded.isRetried;
        recorded.isOptional ||= isPastFailure;
      }
    }
  }
}

/** What a person's retry adds to the journal. */
export function retryEntries(status: RunStatus, fresh: boolean, isQueued = false): EffectiveEntry[] {
  const retry = { type: 'retry', fresh, isQueued, asksAgain: status === 'failed' } as const;

  return fresh ? [retry, { type: 'round', id: randomId(8) }] : [retry];
}
