import type { SessionChannel, Verbosity } from '../../command/session.ts';
import type { InjectingChannel, Injector } from '../../container/inject.ts';
import type { WatchedPromise } from '../../output/awaited.ts';
import type { Address, OfferedFile } from '../../output/channel.ts';
import type { OutputEvent } from '../../output/events.ts';
import type { Styles } from '../../output/styled.ts';
import type { Expectation, PromptChannel, PromptRequest } from '../../prompt/request.ts';
import type { ValidationConfig } from '../../prompt/rules/rule.ts';
import type { OperationKind, RecordedOperation } from '../journal/journal.ts';
import { offerFile } from './effects/download.ts';
import type { CommandInvocation } from './invocation.ts';
import { UnawaitedTracker } from './unawaited.ts';

/** The place of one prompt or effect in the journal, and what is recorded there. */
export interface OperationRef {
  kind: OperationKind;
  key: string;
  section: ReplayScope;
  recorded: RecordedOperation | undefined;
}

interface Traits {
  isInsideOnce: boolean;
  /** Whether its effects are left out of the journal. */
  isAside?: boolean;
  /** Whether work that a dead process left half done may run again. */
  mayRepeat?: boolean;
  /** The section that takes over once this one has closed. */
  outer?: ReplayScope;
}

const MOST_HELD_EVENTS = 10_000;

/** A stretch of code that is replayed as a whole: a step, or the inside of a `once()`. */
export class ReplayScope implements PromptChannel, SessionChannel, InjectingChannel {
  readonly invocation: CommandInvocation;
  readonly path: string;
  readonly isInsideOnce: boolean;
  readonly isAside: boolean;
  readonly mayRepeat: boolean;
  /** For each field, the place in the journal of the last `once()` that was replayed onto it. */
  readonly patched: Map<string, number>;
  readonly unawaited = new UnawaitedTracker();
  /** How many output events this section's own code has produced. */
  emitted = 0;
  hasReplayedAnswer = false;
  hasFreshAnswer = false;

  readonly #outer: ReplayScope | undefined;
  readonly #occurrences = new Map<string, number>();
  readonly #recorded: Map<string, RecordedOperation>;
  readonly #shownBefore: number;
  #isReplaying: boolean;
  #isClosed = false;
  #held: [OutputEvent, Verbosity][] = [];

  constructor(
    frame: CommandInvocation,
    path: string,
    { isInsideOnce, mayRepeat = false, outer, isAside = outer?.isAside ?? false }: Traits,
  ) {
    this.isAside = isAside;
    this.invocation = frame;
    this.path = path;
    this.isInsideOnce = isInsideOnce;
    this.mayRepeat = mayRepeat;
    this.patched = outer?.patched ?? new Map();
    this.#outer = outer;
    this.#recorded = frame.execution.recorder?.journal.takeOperations(path) ?? new Map();
    this.#isReplaying = this.#recorded.size > 0;
    this.#shownBefore = [...this.#recorded.values()].reduce((most, { shown }) => Math.max(most, shown), 0);
  }

  get session(): CommandInvocation {
    return this.invocation;
  }

  get styles(): Styles {
    return this.invocation.styles;
  }

  get injector(): Injector {
    return this.invocation.injector;
  }

  get address(): Address {
    return this.invocation.execution.address;
  }

  get validation(): ValidationConfig {
    return this.invocation.execution.host.validation;
  }

  get isReplaying(): boolean {
    return this.#isReplaying;
  }

  /** This section, or the one that stands in for it when a callback outlives it. */
  get open(): ReplayScope {
    return this.#isClosed ? (this.#outer?.open ?? this.invocation.section) : this;
  }

  /**
   * A replay drops its output, because that has been shown. What goes beyond the recorded amount is held back:
   * it is dropped too if the replay reaches a recorded point, and shown if the code turns out to have changed.
   */
  emit(event: OutputEvent, level: Verbosity = 'normal'): void {
    // How often an activity reports depends on the clock, so that cannot be counted.
    if (event.kind !== 'activity') this.emitted++;

    const mayBeNew = event.kind !== 'activity' && this.emitted > this.#shownBefore;
    if (!this.#isReplaying) this.invocation.show(event, level);
    else if (mayBeNew && this.#held.length < MOST_HELD_EVENTS) this.#held.push([event, level]);
  }

  mask(text: string): string {
    return this.invocation.execution.mask(text);
  }

  onStop(listener: (reason: unknown) => void): () => void {
    return this.invocation.execution.cancellation.onOverdue(listener);
  }

  assertRunning(): void {
    this.invocation.execution.cancellation.assertRunning();
  }

  offerFile(file: OfferedFile): Promise<void> {
    return offerFile(this.open, file);
  }

  /** Where a prompt's own functions run. They may run any number of times, so nothing there is replayed or asked. */
  aside(): ReplayScope {
    const aside = new ReplayScope(this.invocation, `${this.path}/aside`, {
      isInsideOnce: true,
      isAside: true,
      outer: this,
    });
    if (this.#isReplaying) aside.#isReplaying = true;

    return aside;
  }

  ask(request: PromptRequest, expectation?: Expectation): Promise<unknown> {
    const { open } = this;
    if (expectation) open.unawaited.notePrompt(request.description.label, expectation);

    return this.invocation.execution.desk.ask(request, open);
  }

  noteWork(work: WatchedPromise<unknown>): () => void {
    return this.invocation.section.unawaited.noteWork(work);
  }

  /**
   * The slot for the next prompt or effect of a kind and name. A program or a call is named by its arguments. It must
   * be taken before any `await`, to keep the order.
   */
  takeSlot(kind: OperationKind, name = ''): OperationRef {
    const stem = `${this.path}/${kind}:${JSON.stringify(this.invocation.execution.recorder?.shorten(name) ?? name)}`;
    const occurrence = (this.#occurrences.get(stem) ?? 0) + 1;
    const key = `${stem}#${occurrence}`;
    const recorded = this.#recorded.get(key);

    this.#occurrences.set(stem, occurrence);
    this.#recorded.delete(key);
    if (recorded) this.#held = [];
    if (this.#recorded.size === 0) this.endReplay();

    return { kind, key, section: this, recorded };
  }

  /**
   * Whether new work of a kind shows that the code has left the way that it took before: recorded work has been
   * passed by, and either an answer has been replayed, or the work stands where other work of its kind did.
   */
  hasStrayed(kind: OperationKind): boolean {
    const replaces = (key: string): boolean =>
      (kind === 'exec' || kind === 'call') && key.startsWith(`${this.path}/${kind}:`);

    return [...this.#recorded].some(
      ([key, { isOptional, prompt }]) => !isOptional && !prompt && (this.hasReplayedAnswer || replaces(key)),
    );
  }

  /** From here on, the code does what it has not done before. */
  endReplay(): void {
    this.#isReplaying = false;
    for (const [event, level] of this.#held.splice(0)) this.invocation.show(event, level);
  }

  close(): void {
    this.endReplay();
    this.#isClosed = true;
    this.invocation.execution.desk.dismiss(this);
  }

  get isClosed(): boolean {
    return this.#isClosed;
  }
}
