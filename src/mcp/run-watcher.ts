import { timeIn } from '../base/clock.ts';
import { millisecondsOf } from '../base/duration.ts';
import { hasCode } from '../base/errors.ts';
import { hasEnded, type RunRecord, type Wait } from '../run/model/record.ts';
import type { RunRow } from '../run/model/store.ts';
import type { Agent } from './agent.ts';
import { blockedChildren, hasChildren } from './children.ts';
import { ProgressMeter } from './progress.ts';
import { isForHumansOnly } from './prompts.ts';
import type { Round } from './round.ts';
import type { CallState } from './state.ts';

/** Most clients give up on a request after a minute. */
const DEFAULT_WAIT = 50_000;
/** After a late answer, the next prompt still gets this long to come. */
const SHORTEST_WAIT = 2000;

/** What a call was made to wait for. */
export interface Patience {
  /** The ids of prompts that people are answering in the browser. */
  prompts: readonly string[];
}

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
   * Waits until the run ends, has a prompt that is not awaited, or the time is up. Without `patience`, it also returns
   * at once from a wait that is likely to outlast the call.
   * If the client cancels the call while the run is working, the run is cancelled too.
   */
  async follow(patience: Patience | undefined): Promise<RunRecord> {
    const { runs, caller } = this.#agent;
    const id = this.#runId;

    for (;;) {
      const changed = runs.nextChange(id);
      const row = await runs.find(id);
      const { status, rollback } = row;
      await this.#reportProgress();

      const isWorking = status === 'queued' || status === 'running';
      if (isWorking && rollback !== 'running' && this.#isCancelled()) await this.cancel();
      if (hasEnded(status) || this.#isOver() || (!isWorking && (await this.#needsCaller(row, patience))))
        return runs.get(id);

      if (caller.isLocal && isDue(row) && !(await runs.hasWorker())) await this.#resume();
      await changed;
    }
  }

  async cancel(): Promise<void> {
    await this.#agent.run(this.#runId, 'cancel');
    await this.#agent.runs
      .cancel(this.#runId, this.#agent.client.user)
      .catch((error: unknown) => hasCode(error, 'run_conflict') || Promise.reject(error));
  }

  /** `mcp:serve` takes nothing from the queue. Without a server, it goes on with the run as a terminal would. */
  async #resume(): Promise<void> {
    await this.#agent.runs
      .resume(this.#runId, this.#agent.client)
      .catch((error: unknown) => hasCode(error, 'run_conflict') || Promise.reject(error));
  }

  async #needsCaller(row: RunRow, patience: Patience | undefined): Promise<boolean> {
    if (row.prompts.some(({ id }) => !patience?.prompts.includes(id))) return true;

    const children = await blockedChildren(this.#agent, row);
    if (patience) return children.some(({ prompts }) => !prompts.every(isForHumansOnly));

    const endsSoon = ({ kind, until }: Wait): boolean =>
      kind === 'children' || (kind !== 'batch' && until !== null && Date.parse(until) < this.#deadline);
    return children.length > 0 || !row.waits.some(endsSoon);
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

/** Whether no process holds a run that should go on. A parent needs one to notice the end of its children. */
function isDue(row: RunRow): boolean {
  const from = row.status === 'queued' ? row.dueAt : row.wakeAt;

  return row.holder === null && ((from !== null && from <= timeIn(0)) || hasChildren(row));
}
