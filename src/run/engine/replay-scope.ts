// How a replay finds its way. Each prompt and effect has a key in the journal, made of its scope's path, its kind, its
// name and a count, as in /"stepPay"/once:"charge"#1. Code that runs again asks for the same keys in the same order.

import type { LoadedCommand } from '../../command/load.ts';
import type { ResolvedInput } from '../../command/resolve.ts';
import type { Verbosity } from '../../command/session.ts';
import { withinStep } from '../../output/awaited.ts';
import type { OutputEvent } from '../../output/events.ts';
import type { OperationKind } from '../journal/entries.ts';
import type { RecordedOperation } from '../journal/journal.ts';
import { nullRecorder } from '../journal/null-recorder.ts';
import type { OperationRef, Recorder } from '../journal/recorder.ts';
import type { Patch } from '../journal/state/patcher.ts';
import type { ExecutionContext } from './context.ts';
import { UnawaitedTracker } from './unawaited.ts';

/** The command invocation whose code a scope is. */
export interface ScopeOwner {
  restoreFolder(folder: string | undefined): void;
  readonly context: ExecutionContext;
  /** How a message refers to the code that is running. */
  readonly title: string;
  readonly instance: object;
  readonly command: LoadedCommand;
  readonly input: ResolvedInput;
  readonly caller: { scope: ReplayScope } | undefined;
  /** The scope of its current step. */
  readonly scope: ReplayScope;
  show(event: OutputEvent, level?: Verbosity): void;
  runIn<Result>(scope: ReplayScope, work: () => Result): Result;
}

interface ScopeOptions {
  forbidsWaits: boolean;
  /** False for code that may run any number of times, whose effects are left out of the journal. */
  isJournaled?: boolean;
  /** Whether work that a dead process left half done may run again. */
  mayRepeat?: boolean;
  /** The scope that takes over once this one has closed. */
  outer?: ReplayScope;
  /** Set for an item of a batch. It is told when its code begins to wait, and when that goes on. */
  onWait?: (change: 1 | -1) => void;
}

const MAX_HELD_EVENTS = 10_000;

/** A stretch of code that is replayed as a whole: a step, an item of a batch, or the inside of a `once()`. */
export class ReplayScope {
  readonly owner: ScopeOwner;
  readonly forbidsWaits: boolean;
  readonly isJournaled: boolean;
  readonly mayRepeat: boolean;
  readonly unawaited = new UnawaitedTracker();
  hasReplayedAnswer = false;
  hasFreshAnswer = false;
  /** Set for a batch while its replay has yet to come back to the items that wait. */
  isEntering = false;
  /** The item of a batch that it is, or lies in. */
  readonly item: ReplayScope | undefined;
  readonly #onWait: ScopeOptions['onWait'];
  readonly #onClose: ((hasFailed: boolean) => void)[] = [];

  readonly #place: { path: string; emitted: number };
  readonly #outer: ReplayScope | undefined;
  readonly #occurrences = new Map<string, number>();
  /** The recorded operations that the code has yet to reach. */
  readonly #recorded: Map<string, RecordedOperation>;
  readonly #lastKey: string | undefined;
  readonly #shownBefore: number;
  readonly #shownAtRest: number;
  #isReplaying: boolean;
  #isClosed = false;
  /** Whether the code has come to where the record ends: its last operation, or one without a result. */
  #isPastRecord = false;
  #held: [OutputEvent, Verbosity][] = [];

  constructor(owner: ScopeOwner, path: string, { forbidsWaits, isJournaled, mayRepeat, outer, onWait }: ScopeOptions) {
    this.owner = owner;
    this.forbidsWaits = forbidsWaits;
    this.isJournaled = isJournaled ?? outer?.isJournaled ?? true;
    this.mayRepeat = mayRepeat ?? false;
    this.#place = { path, emitted: 0 };
    this.#outer = outer;
    this.item = onWait ? this : this.parent?.item;
    this.#onWait = onWait;
    this.#shownAtRest = owner.context.recorder.journal.shownAtRest(path);
    this.#recorded = owner.context.recorder.journal.takeOperations(path) ?? new Map();
    this.#lastKey = [...this.#recorded.keys()].at(-1);
    this.#isReplaying = this.#recorded.size > 0;
    this.#shownBefore = [...this.#recorded.values()].reduce((most, { shown }) => Math.max(most, shown), 0);
  }

  get path(): string {
    return this.#place.path;
  }

  get emitted(): number {
    return this.#place.emitted;
  }

  get isInItem(): boolean {
    return this.item !== undefined;
  }

  /** The scope that this one lies in. For the step of a called command, that is where the call is. */
  get parent(): ReplayScope | undefined {
    return this.#outer ?? this.owner.caller?.scope;
  }

  /** Whether the code has yet to reach a prompt or effect that it must come by to be where it was. */
  get hasUnreached(): boolean {
    return this.isEntering || [...this.#recorded].some(([key, { isOptional }]) => key === this.#lastKey || !isOptional);
  }

  /** The changes to the state by work that has succeeded and that the code has yet to reach, earliest first. */
  get unreachedPatches(): Patch[] {
    const patches = [...this.#recorded.values()].flatMap(({ result, patches: earlier, prompt }) =>
      result && !prompt ? [...earlier, result.patch] : [],
    );

    return patches.filter(({ aside }) => !aside).sort((one, other) => one.order - other.order);
  }

  /** The keys of the operations that have a result, and that the code has yet to reach. */
  get unreachedResults(): string[] {
    return [...this.#recorded].flatMap(([key, { result }]) => (result ? key : []));
  }

  /** Whether the code has yet to reach a recorded cleanup that followed other work. */
  get hasPassedCleanup(): boolean {
    for (const { takesBack } of this.#recorded.values()) if (takesBack) return true;

    return false;
  }

  get isReplaying(): boolean {
    return this.#isReplaying;
  }

  get isClosed(): boolean {
    return this.#isClosed;
  }

  /** Whether it, or the step or item that it lies in, has closed. Its code is then what a race has left behind. */
  get hasEnded(): boolean {
    return this.#isClosed || (this.parent?.hasEnded ?? false);
  }

  /** The item that it lies in, or else its command's step. Neither ends before the work that its code has not awaited. */
  get unit(): ReplayScope {
    return this.item?.owner === this.owner ? this.item : this.owner.scope;
  }

  /** This scope, or the one that stands in for it when a callback outlives it. */
  get current(): ReplayScope {
    return this.#isClosed ? (this.#outer?.current ?? this.owner.scope) : this;
  }

  /** Where its operations are recorded. */
  get recorder(): Recorder {
    return this.isJournaled ? this.owner.context.recorder : nullRecorder;
  }

  /** Runs a function, and all that it starts, as part of this scope. */
  run<Result>(work: () => Result): Result {
    return this.owner.runIn(this, work);
  }

  /**
   * A replay drops its output, because that has been shown. What goes beyond the recorded amount is held back:
   * it is dropped too if the replay reaches a recorded operation, and shown if the code turns out to have changed.
   */
  emit(event: OutputEvent, level: Verbosity): void {
    // How often an activity reports depends on the clock, so that cannot be counted.
    const mayBeNew = event.kind !== 'activity' && ++this.#place.emitted > this.#shownBefore;

    if (event.kind !== 'activity' && this.#place.emitted <= this.#shownAtRest) return;

    if (!this.#isReplaying) this.owner.show(event, level);
    else if (mayBeNew && this.#held.length < MAX_HELD_EVENTS) this.#held.push([event, level]);
  }

  /** A scope for a prompt's own functions, such as its validator. Nothing there is replayed or asked. */
  unjournaled(): ReplayScope {
    const options = { forbidsWaits: true, isJournaled: false, outer: this };
    const scope = new ReplayScope(this.owner, `${this.#place.path}/aside`, options);
    scope.#isReplaying = this.#isReplaying;

    return scope;
  }

  /** The next prompt or effect of a kind and name. Call it before any `await`, so that the order is the code's own. */
  nextOperation(kind: OperationKind, name = ''): OperationRef {
    const stem = `${this.#place.path}/${kind}:${JSON.stringify(this.recorder.shorten(name))}`;
    const occurrence = (this.#occurrences.get(stem) ?? 0) + 1;
    const key = `${stem}#${occurrence}`;
    const recorded = this.#recorded.get(key);

    this.owner.context.cancellation.onLateWork?.();
    this.#occurrences.set(stem, occurrence);
    this.#recorded.delete(key);
    if (recorded) this.#held = [];
    if (recorded) this.owner.context.replay.noteProgress();
    if (recorded && (!recorded.result || key === this.#lastKey)) this.#isPastRecord = true;
    if (this.#recorded.size === 0) this.endReplay();

    return { kind, key, scope: this.#place, recorded, isInsideRecord: !this.#isPastRecord };
  }

  /**
   * Whether new work of a kind shows that the code has left the path that it took before: it has passed recorded work
   * by, and either an answer has been replayed, or the new work stands where other work of its kind did.
   * A once() counts as that only in the middle of the record, as a loop over what is left to do passes others by,
   * and not in an idempotent step that is repeated.
   */
  hasDiverged({ kind, isInsideRecord }: OperationRef): boolean {
    const isRepeated = this.mayRepeat && ![...this.#recorded.values()].some(({ prompt }) => prompt);
    const replaces = (key: string): boolean =>
      (['exec', 'call', 'each', 'start'].includes(kind) || (kind === 'once' && isInsideRecord && !isRepeated)) &&
      key.startsWith(`${this.#place.path}/${kind}:`);

    return [...this.#recorded].some(
      ([key, { isOptional, fingerprint, prompt }]) =>
        // Prompts and cleanups have fingerprints, and checks of their own.
        !isOptional && !prompt && fingerprint === undefined && (this.hasReplayedAnswer || replaces(key)),
    );
  }

  /** From here on, the code does what it has not done before. */
  endReplay(): void {
    this.#isReplaying = false;
    for (const [event, level] of this.#held.splice(0)) this.owner.show(event, level);
  }

  /** Its step ends only after this work, even if the code does not await it. */
  track<Result>(work: Promise<Result>): Promise<Result> {
    return this.run(() => withinStep(work));
  }

  /** Notes that its code waits, until the returned function is called. */
  noteWait(): () => void {
    const { item } = this;
    const tell = item ? item.#onWait : undefined;
    tell?.(1);

    return () => tell?.(-1);
  }

  onClose(listener: (hasFailed: boolean) => void): void {
    this.#onClose.push(listener);
  }

  /** Also withdraws the waits that its code has left open. */
  close(hasFailed = false): void {
    const { waits, recorder, cancellation } = this.owner.context;

    this.endReplay();
    this.#isClosed = true;
    const withdrawn = waits.isEmpty ? [] : waits.withdraw({ reason: 'abandoned' }, this);
    if (withdrawn.length > 0) recorder.work(withdrawn);
    if (!cancellation.isOver) for (const listener of this.#onClose.splice(0)) listener(hasFailed);
  }
}
