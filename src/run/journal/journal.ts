import { randomId } from '../../base/ids.ts';
import type { ProcessIdentity } from '../../base/process-identity.ts';
import { comparableName } from '../../prompt/names.ts';
import type { RunStatus } from '../model/record.ts';
import type { SuppliedAnswer } from '../model/supplied-answers.ts';
import { decode } from './codec.ts';
import {
  type ChangeOrigin,
  type EarlierAnswer,
  type EffectiveEntry,
  liesIn,
  type OperationResult,
  type PendingUndo,
  type PromptIdentity,
  type Start,
  type StoredChanges,
} from './entries.ts';
import { noteOwedChanges } from './owed-changes.ts';
import { Rejections } from './rejections.ts';
import type { Patch } from './state/patcher.ts';
import { StepResults } from './step-results.ts';

/** `order` is the result's place in the journal. `patch` is the same text, with the place of the changes in it. */
export type OrderedResult = OperationResult & { order: number; patch: Patch };

/** What the journal holds for one prompt or effect. */
export interface RecordedOperation {
  fingerprint?: string | undefined;
  shown: number;
  /** The place of its start in the journal. */
  begunAt: number;
  /** The changes that a once() made to the state before its end. */
  patches: Patch[];
  /** For a once() that is retried: how many values it must write again, as some may have been another's. */
  owed?: number | undefined;
  /** Set for a cleanup that a retry or a recovery must reach again, if it is to trust the work before. */
  takesBack?: boolean;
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
  /** A whole state, and then the edits of each later step. */
  states: string[];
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
  readonly results = new StepResults();
  pendingUndo?: PendingUndo | undefined;
  round = '';

  readonly #positions = new Map<string, Position>();
  readonly #scopes = new Map<string, Map<string, RecordedOperation>>();
  readonly #operations = new Map<string, RecordedOperation>();
  readonly #groups = new Map<string, ProcessIdentity>();
  #length = 0;
  /** The patches of the current step. A retry makes those strict that follow the first work which it drops. */
  #patches: Patch[] = [];

  constructor(entries: Iterable<EffectiveEntry> = []) {
    for (const entry of entries) this.apply(entry);
    this.#markCleanups();
    for (const recorded of this.#operations.values()) this.#noteCutOff(recorded);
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

  /** For a run that was stopped before its code had got the last answer. */
  reopenLastAnswer(): void {
    const recorded = this.#operations.get(this.results.lastAnswer ?? '');
    if (recorded) recorded.result = undefined;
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
      case 'changed':
        this.#addPatch(entry, [entry.key, ...(entry.outer ?? entry.sharedWith ?? [])]);
        break;
      case 'ended':
        this.#end(entry);
        break;
      case 'trusted':
        this.#trust();
        break;
      case 'untrusted':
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
        else this.#dropTakenBack();
        if (!entry.isQueued) this.#groups.clear();
        for (const operations of this.#scopes.values()) noteOwedChanges(operations);
        this.#dropFailures();
        this.#markCleanups(true);
        break;
      default:
        entry satisfies never;
    }
    this.results.apply(entry);
  }

  #move({ frame, step, finished, state, edits, folder }: Extract<EffectiveEntry, { type: 'position' }>): void {
    const { finished: done = new Set<string>(), states = [] } = this.#positions.get(frame) ?? {};
    if (finished !== undefined) done.add(finished);
    if (state === undefined) states.push(edits);
    if (!frame) this.#patches = [];

    this.#positions.set(frame, { step, finished: done, states: state === undefined ? states : [state], folder });
  }

  #begin({ section, key, fingerprint, shown, prompt }: Extract<EffectiveEntry, { type: 'begun' }>): void {
    this.#noteCutOff(this.#operations.get(key));

    const recorded = { fingerprint, shown, prompt, patches: [], begunAt: this.#length };
    const operations = this.#scopes.get(section) ?? new Map<string, RecordedOperation>();
    this.#scopes.set(section, operations.set(key, recorded));
    this.#operations.set(key, recorded);
  }

  #end(entry: Extract<EffectiveEntry, { type: 'ended' }>): void {
    const { key, encoded, failed, folder, wording, outer = [] } = entry;
    const recorded = this.#operations.get(key);
    if (recorded)
      recorded.result = { encoded, failed, folder, wording, order: this.#length, patch: this.#addPatch(entry, outer) };

    this.#groups.delete(key);
  }

  /** Changes that came before the code got an earlier result are replayed just before that result, in their own order. */
  #addPatch(entry: ChangeOrigin & StoredChanges, owners: string[]): Patch {
    const { encoded, size, pinned, isGuarded, aside, before } = entry;
    const next = before === undefined ? undefined : this.#operations.get(before)?.result?.order;
    const order = (next ?? this.#length) - 1 / this.#length;
    const patch = { encoded, size, pinned, isGuarded, aside, order };

    this.#patches.push(patch);
    for (const key of owners) this.#operations.get(key)?.patches.push(patch);
    return patch;
  }

  /** Without a retry, the code takes the same way, unless it was on its way out through a cleanup when its process died. */
  #markCleanups(isRetry = false): void {
    for (const key of this.results.cleanupsAfterWork(isRetry)) {
      const recorded = this.#operations.get(key);
      if (recorded) recorded.takesBack = true;
    }
  }

  /** The cleanups that followed a failure run again, and so does what they have taken back. */
  #dropTakenBack(): void {
    const { cleanups, takenBack } = this.results.beforeRetry();

    for (const key of takenBack) {
      const recorded = this.#operations.get(key);
      if (recorded) recorded.result = undefined;
    }
    this.#forget(cleanups);
  }

  /** An idempotent step repeats a once() that was cut off without a retry, and its earlier changes are dropped too. */
  #noteCutOff(recorded: RecordedOperation | undefined): void {
    if (recorded && !recorded.result && !recorded.isRetried && recorded.patches.length > 0)
      this.#makeStrict(recorded.begunAt);
  }

  #makeStrict(from: number): void {
    for (const patch of this.#patches) patch.isStrict ||= patch.order > from;
  }

  #trust(): void {
    this.#forget(this.results.beforeRetry().cleanups);
    for (const recorded of this.#operations.values()) recorded.takesBack = false;
    for (const patch of this.#patches.splice(0)) patch.isStrict = false;
  }

  #forget(keys: string[]): void {
    for (const operations of this.#scopes.values()) for (const key of keys) operations.delete(key);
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
    const isInside = (path: string): boolean => path === step || liesIn(path, step);
    this.#patches = [];

    for (const paths of [this.#positions, this.#scopes, this.#operations]) {
      for (const path of paths.keys()) if (isInside(path)) paths.delete(path);
    }
  }

  #dropFailures(): void {
    let strictFrom = Infinity;

    for (const operations of this.#scopes.values()) {
      let isPastFailure = false;

      for (const [key, recorded] of operations) {
        if (recorded.result?.failed) recorded.result = undefined;
        recorded.isRetried = !recorded.result;
        isPastFailure ||= recorded.isRetried;
        recorded.isOptional ||= isPastFailure;
        if (recorded.isRetried && this.results.has(key)) strictFrom = Math.min(strictFrom, recorded.begunAt);
      }
    }
    this.#makeStrict(strictFrom);
  }
}

/** What a person's retry adds to the journal. */
export function retryEntries(status: RunStatus, fresh: boolean, isQueued = false): EffectiveEntry[] {
  const retry = { type: 'retry', fresh, isQueued, asksAgain: status === 'failed' } as const;

  return fresh ? [retry, { type: 'round', id: randomId(8) }] : [retry];
}
