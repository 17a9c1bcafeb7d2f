import { millisecondsOf } from '../base/duration.ts';
import { hasCode } from '../base/errors.ts';
import { hasEnded, type RunRecord } from '../run/model/record.ts';
import type { Agent } from './agent.ts';
import { ProgressMeter } from './progress.ts';
import type { Round } from './round.ts';
import type { CallState } from './state.ts';

/** Most clients give up on a request after a minute. */
const DEFAULT_WAIT = 50_000;
/** After a late answer, the next prompt still gets this long to come. */
const SHORTEST_WAIT = 2000;

/** Watches a run for as long as one round may last, and reports its progress to the client. */
export class RunWatcher {
  readonly #agent: Agent;
  readonly #round: Round;
  readonly #runId: string;
  readonly #meter: ProgressMeter;
  readonly #deadline: number;
  /** A cancellation after this time is treated as the client's timeout, and leaves the run going. */
  readonly #cancelsUntil: number;
  #followed: number;

  constructor(agent: Agent, round: Round, { run, progress, shown }: CallState) {
    const wait = millisecondsOf(agent.runtime.config.mcp?.wait) ?? DEFAULT_WAIT;

    this.#agent = agent;
    this.#round = round;
    this.#runId = run;
    this.#meter = new ProgressMeter(progress);
    this.#cancelsUntil = round.startedAt + wait;
    this.#deadline = Math.max(this.#cancelsUntil, Date.now() + Math.min(wait, SHORTEST_WAIT));
    this.#followed = shown;
  }

  /** The last progress value that was reported. */
  get progress(): number {
    return this.#meter.value;
  }

  /** Whether the client has given up, or the server is stopping. */
  get isStopped(): boolean {
    return this.#round.signal.aborted || this.#agent.runs.isStopping;
  }

  /**
   * Waits until the run ends, comes to another prompt than the `awaited` one, or the time is up.
   * If the client cancels the call while the run is working, the run is cancelled too.
   */
  async follow(awaited: string | undefined): Promise<RunRecord> {
    const { runs } = this.#agent;
    const id = this.#runId;

    for (;;) {
      const changed = runs.nextChange(id);
      const { status, prompt } = await runs.find(id);
      await this.#reportProgress();

      const isWorking = status === 'queued' || status === 'running';
      if (isWorking && this.#isCancelled()) await this.cancel();
      if (hasEnded(status) || (!isWorking && prompt?.id !== awaited) || this.#isOver()) return runs.get(id);

      await changed;
    }
  }

  async cancel(): Promise<void> {
    await this.#agent.run(this.#runId, 'cancel');
    await this.#agent.runs
      .cancel(this.#runId, this.#agent.client.user)
      .catch((error: unknown) => hasCode(error, 'run_conflict') || Promise.reject(error));
  }

  async #reportProgress(): Promise<void> {
    const { report, signal } = this.#round;

    while (report && !signal.aborted) {
      const events = await this.#agent.runs.events.tail(this.#runId, this.#followed);
      for (const progress of events.flatMap((event) => this.#meter.read(event) ?? [])) await report(progress);
      if (events.length === 0 || this.#isOver()) return;

      this.#followed = events.at(-1)?.number ?? this.#followed;
    }
  }

  #isOver(): boolean {
    return Date.now() >= this.#deadline || this.isStopped;
  }

  #isCancelled(): boolean {
    const { signal, isClosing } = this.#round;

    return signal.aborted && Date.now() < this.#cancelsUntil && !isClosing() && !this.#agent.runs.isStopping;
  }
}
