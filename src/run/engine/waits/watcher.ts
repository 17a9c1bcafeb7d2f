// Sleeps, callbacks, child runs and paused batches end without an answer that code has to check. The watcher opens them,
// finds out when they have ended, and stores that in the order in which it happened, so that a race has the same winner
// whether or not any process was up at the time. It also notices when the run's code has gone quiet.

import { type Clock, steadyNow } from '../../../base/clock.ts';
import { outsideRun } from '../../../base/context.ts';
import { defer, never } from '../../../base/deferred.ts';
import { CuecardError } from '../../../base/errors.ts';
import { realClock } from '../../../base/real-clock.ts';
import { liesIn } from '../../journal/entries.ts';
import type { Settled } from '../../journal/operation-result.ts';
import type { OperationRef, Recorder } from '../../journal/recorder.ts';
import type { Json, Wait } from '../../model/record.ts';
import { recordAdvice } from '../answers/refusals.ts';
import type { ExecutionContext } from '../context.ts';
import { hasReachedWaits } from '../effects/new-work.ts';
import type { ReplayScope } from '../replay-scope.ts';
import type { Demand } from './demand.ts';
import { waitInQueue } from './queue-wait.ts';
import type { OpenWait, Turn, Withdrawal } from './wait-set.ts';

/** Code that has begun nothing for this many milliseconds, and has waits open, counts as waiting. */
const QUIET_TIME = 50;
/** How long a replay gives a branch to come back to its wait. */
const MAX_BRANCH_DELAY = 2000;
/** How long a wait that ended while no process was up is held back for the code that follows an earlier one. */
const MAX_HOLD = 10_000;
const HOUR = 3_600_000;

/** How a wait has ended, and when. */
export interface Ending extends Settled {
  at: number;
  /** Called as it is stored. */
  onStore?(): void;
}

export interface WaitPlan {
  wait: Wait;
  scope: ReplayScope;
  /** Left out where the value is stored elsewhere than in the journal. */
  operation?: OperationRef;
  /** Undefined while it lasts. `isDue` tells whether its `until` has come. */
  ending(isDue: boolean): Ending | undefined;
  demand?: Demand;
  /** False until its ending has first been looked up, where that takes a read of the store. */
  isKnown?(): boolean;
  /** Called once it is stored as open. `closed` aborts when it no longer is. */
  onOpen?(closed: AbortSignal): void;
}

/** Checks a callback's message against its schema. */
export type MessageCheck = (value: Json) => Promise<{ encoded: string } | { problem: string }>;

class WatchedWait implements OpenWait {
  readonly kind: Wait['kind'];
  readonly id: string;
  readonly scope: ReplayScope;
  readonly plan: WaitPlan;
  readonly closing = new AbortController();
  /** Undefined if it is abandoned. */
  readonly ended = defer<{ ending: Ending; turn: Turn; stored: Promise<unknown>; hasPermit: boolean } | undefined>();

  #goOn: (() => void) | undefined;

  constructor(plan: WaitPlan) {
    this.kind = plan.wait.kind;
    this.id = plan.wait.id;
    this.scope = plan.scope;
    this.plan = plan;
    this.ended.promise.catch(() => {});
  }

  get isOpen(): boolean {
    return !this.closing.signal.aborted;
  }

  get isLost(): boolean {
    return this.plan.demand?.isLost ?? false;
  }

  /** Notes whether the item that it lies in waits for it. True if that has changed. */
  tellItem(isWaiting: boolean): boolean {
    if (isWaiting === (this.#goOn !== undefined)) return false;

    this.#goOn?.();
    this.#goOn = isWaiting ? this.scope.noteWait() : undefined;
    return true;
  }

  withdraw(withdrawal: Withdrawal): boolean {
    if (!this.isOpen) return false;

    this.closing.abort();
    if (withdrawal.reason === 'failed') this.ended.reject(withdrawal.error);
    else this.ended.resolve(undefined);

    return true;
  }
}

export class WaitWatcher {
  readonly clock: Clock;
  /** By the id of the callback. */
  readonly checks = new Map<string, MessageCheck>();
  readonly #context: ExecutionContext;
  readonly #listeners = new Set<() => void>();
  /** Those that are stored as open. */
  readonly #watched = new Set<WatchedWait>();
  #catchingUp: Promise<void> | undefined;
  #round: Promise<void> | undefined;
  #isNudged = false;
  #isHolding = false;
  #isCaughtUp = false;
  /** When the first wait ended, in each item and, under `undefined`, in the whole run. */
  readonly #firstEnds = new Map<ReplayScope | undefined, number>();
  readonly #startedAt: number;
  readonly #holdsUntil = steadyNow() + MAX_HOLD;
  #restTimer: NodeJS.Timeout | undefined;

  constructor(context: ExecutionContext) {
    this.#context = context;
    this.clock = context.host.clock ?? realClock;
    this.#startedAt = this.clock.now();
    context.waits.onChange = () => {
      this.#noteLosers();
      this.#restSoon();
    };
  }

  /** Opens a wait, and gives its value. */
  async wait(plan: WaitPlan): Promise<unknown> {
    const { waits, cancellation } = this.#context;
    const wait = new WatchedWait(plan);

    await cancellation.throwIfStopped();
    if (plan.scope.hasEnded) return abandon(plan.scope);

    wait.tellItem(true);
    let turn: Turn | undefined;

    try {
      const ended = await waits.hold(wait, () => this.#open(wait).then(() => wait.ended.promise));
      if (!ended) return await never();

      turn = ended.turn;
      await ended.stored;
      await turn.ready;
      // An effect that was stored earlier may be waiting for its own turn of the event loop.
      await new Promise(setImmediate);
      await waitInQueue(this.#context);
      // A run with an open prompt is never stored as queued.
      if (!ended.hasPermit) await Promise.race([this.#context.permit?.take(), cancellation.halted]);
      await cancellation.throwIfStopped();
      if ('error' in ended.ending) throw ended.ending.error;

      return ended.ending.value;
    } finally {
      wait.closing.abort();
      wait.tellItem(false);
      turn?.end();
    }
  }

  /** Call it when a wait may have ended, or a person has changed a batch. */
  nudge(): void {
    for (const listener of this.#listeners) listener();

    this.#isNudged = true;
    if (!this.#catchingUp) this.#endWaitsSoon();
  }

  /** Resolves once the waits that were found to have ended are stored. */
  get quiet(): Promise<void> | undefined {
    return this.#round;
  }

  /** Whether one of the waits may have ended without the code knowing yet. */
  get isBehind(): boolean {
    return (
      Boolean(this.#round || this.#catchingUp || this.#context.waits.handover) || this.#hasUnknown || this.#hasOpening
    );
  }

  /** Whether a wait is being stored, and is not watched yet. */
  get #hasOpening(): boolean {
    return [...this.#context.waits].some(
      (wait) => wait instanceof WatchedWait && wait.isOpen && !this.#watched.has(wait),
    );
  }

  get #hasUnknown(): boolean {
    return [...this.#watched].some(({ plan }) => plan.isKnown?.() === false);
  }

  onNudge(listener: () => void): () => void {
    this.#listeners.add(listener);

    return () => this.#listeners.delete(listener);
  }

  /**
   * Lets a replay come back to all the waits that the run is stored with, and ends those whose time has passed. Only
   * then are requests let in, so that an answer cannot win against a timer that ended before it.
   */
  async catchUp(): Promise<void> {
    const { replay, recorder, waits, cancellation } = this.#context;
    const settle = async (): Promise<void> => {
      const isThere = (): boolean =>
        cancellation.isOver || (hasReachedWaits(this.#context) && (this.#isCaughtUp || !this.#hasOpening));
      // A batch may have to read far into its source to find the items that wait.
      const isEntering = (): boolean =>
        recorder.row.status === 'waiting' && [...this.#context.effectsUnderWay].some(({ kind }) => kind === 'each');
      if (await replay.settle(isThere, isEntering, MAX_BRANCH_DELAY)) return;

      recorder.waits?.rest(waits.openIds);
      await recorder.commit();
    };

    this.#catchingUp ??= settle().finally(() => {
      this.#catchingUp = undefined;
      this.#isCaughtUp = true;
      this.#endWaitsSoon();
    });
    await this.#catchingUp;
    await this.#round;
    while (this.#isHolding && !cancellation.isOver) await new Promise((resolve) => setTimeout(resolve, QUIET_TIME));
    replay.markCaughtUp();
  }

  async #open(wait: WatchedWait): Promise<void> {
    const { recorder, locks, waits } = this.#context;
    const { plan, closing } = wait;
    const { until, expires } = plan.wait;

    await Promise.all([...locks].map((lock) => lock.keep?.()));
    if (!wait.isOpen) return;

    // A run does not become `waiting` for a message that it has already.
    recorder.waits?.open(plan.operation, plan.wait, waits.hasWork || this.#endingOf(wait) !== undefined);
    // Waits that open side by side share a commit.
    await new Promise(setImmediate);
    await recorder.commit();
    if (!wait.isOpen) return;

    outsideRun(() => {
      // There may be nothing else in the event loop meanwhile.
      const keepAlive = setInterval(() => {}, HOUR);
      const cancel = until && !expires ? this.clock.at(Date.parse(until), () => this.nudge(), plan.wait) : undefined;

      this.#watched.add(wait);
      this.#context.replay.noteProgress();
      closing.signal.addEventListener('abort', () => {
        clearInterval(keepAlive);
        cancel?.();
        this.#watched.delete(wait);
      });
      plan.onOpen?.(closing.signal);
    });

    this.#isNudged = true;
    // Its own value must not wait for the waits that are held back behind it.
    this.catchUp().catch(() => {});
  }

  #endWaitsSoon(): void {
    if (this.#round || !this.#isNudged) return;

    // A failure of the store stops the run by itself.
    this.#round = outsideRun(() => this.#endWaits())
      .catch(() => {})
      .finally(() => {
        this.#round = undefined;
        if (!this.#catchingUp) this.#endWaitsSoon();
      });
  }

  async #endWaits(): Promise<void> {
    const { recorder, permit, waits } = this.#context;

    this.#isNudged = false;
    if (this.#findEnded().length === 0) return;

    const hasPermit = (await permit?.tryTake().catch(() => false)) ?? true;
    const stored = defer<unknown>();
    stored.promise.catch(() => {});

    for (const [wait, ending] of this.#findEnded()) {
      for (const unit of ending.at < this.#startedAt ? [undefined, wait.scope.item] : [])
        this.#firstEnds.set(unit, Math.min(this.#firstEnds.get(unit) ?? Infinity, ending.at));
      wait.closing.abort();
      ending.onStore?.();
      recorder.waits?.end(wait.plan.operation, wait.id, ending, hasPermit);
      wait.ended.resolve({ ending, turn: waits.takeTurn(), stored: stored.promise, hasPermit });
    }

    await recorder.commit().then(stored.resolve, stored.reject);
  }

  #findEnded(): [WatchedWait, Ending][] {
    const ended = [...this.#watched].flatMap((wait): [WatchedWait, Ending][] => {
      const ending = this.#endingOf(wait);
      return ending ? [[wait, ending]] : [];
    });

    ended.sort(([, one], [, other]) => one.at - other.at);
    const due = ended.filter(([wait, { at }]) => !this.#mustHold(wait, at, ended));
    this.#isHolding = due.length < ended.length;
    if (this.#isHolding) setTimeout(() => this.nudge(), QUIET_TIME);

    return due;
  }

  /**
   * What follows a wait that ended in time may take a few effects or items more to win a race against a deadline. Had a
   * process been up, it would have had that time, so it gets a moment now.
   */
  #mustHold({ scope: { item } }: WatchedWait, at: number, ended: [WatchedWait, Ending][]): boolean {
    const { waits, effectsUnderWay } = this.#context;
    if (at >= this.#startedAt || steadyNow() > this.#holdsUntil) return false;
    if (!item && this.#hasUnknown) return true;
    if (ended.some(([other, ending]) => ending.at < at && (!item || other.scope.item === item))) return true;

    const hasWork = item ? [...effectsUnderWay].some(({ key }) => liesIn(key, item.path)) : waits.hasWork;
    return (this.#firstEnds.get(item) ?? Infinity) < at && (hasWork || waits.handover !== undefined);
  }

  #endingOf({ plan }: WatchedWait): Ending | undefined {
    const { until, expires } = plan.wait;

    return plan.ending(until !== null && !expires && Date.parse(until) <= this.clock.now());
  }

  /** An item that has left its waits behind is stored as working, so that a crash names it. */
  #noteLosers(): void {
    const changed = [...this.#watched].filter((wait) => wait.scope.isInItem && wait.tellItem(!wait.isLost));
    if (changed.length > 0) this.#context.recorder.commit().catch(() => {});
  }

  #restSoon(): void {
    clearTimeout(this.#restTimer);
    if (this.#context.waits.isEmpty || !this.#context.recorder.keepsJournal) return;

    this.#restTimer = outsideRun(() => setTimeout(() => this.#rest(), QUIET_TIME));
  }

  #rest(): void {
    const { recorder, waits, execution, permit } = this.#context;
    if (execution.isOver || execution.isStopped || waits.hasWork || waits.handover) return;
    if (recorder.row.status === 'queued' || recorder.row.waits.length === 0) return;

    void permit?.giveBack();
    if (recorder.row.status === 'waiting' && !recorder.waits?.isUnsettled) return;

    const scopes = new Set([...waits].flatMap(({ scope }) => scope ?? []));
    recorder.waits?.rest(undefined, scopes);
    recorder.commit().catch(() => {});
  }
}

const watchers = new WeakMap<ExecutionContext, WaitWatcher>();

/** An execution gets its watcher with its first wait. */
export function watcherOf(context: ExecutionContext): WaitWatcher {
  const watcher = watchers.get(context) ?? new WaitWatcher(context);
  watchers.set(context, watcher);

  return watcher;
}

/** Leaves code that its step has gone on without where it is, for good. */
export function abandon(scope: ReplayScope): Promise<never> {
  scope.noteWait();

  return never();
}

/** Throws where a wait could not be replayed. `what` is the function, as in `sleep()`. */
export function assertMayWait(scope: ReplayScope, what: string): void {
  if (!scope.forbidsWaits) return;

  const problem = `${what} is inside once(), a constructor, a prompt, the source of each() or an undo method for Back, where it cannot be replayed.`;
  throw new CuecardError('wait_invalid', `${problem} Call it in the step itself.`);
}

export function needsRecord(what: string, { memory }: Pick<Recorder, 'memory'>): CuecardError {
  const advice = memory ? recordAdvice(memory) : 'Call it in a flow, or in a command with history: true.';

  return new CuecardError('wait_invalid', `${what} needs a recorded run. ${advice}`);
}
