import { randomBytes } from 'node:crypto';
import fs from 'node:fs/promises';
import os from 'node:os';
import path from 'node:path';
import type { AppRuntime } from '../app/runtime.ts';
import type { OpenOptions } from '../app/wiring.ts';
import { steadyNow } from '../base/clock.ts';
import { newRunId } from '../base/ids.ts';
import type { CommandSource } from '../command/definition.ts';
import type { ClientSession, ExecutionHandle, Launch, Runs } from '../run/index.ts';
import type { Outcome } from '../run/model/outcome.ts';
import type { RunRow } from '../run/model/store.ts';
import { firstAlarm } from '../run/model/wait.ts';
import { VirtualClock } from './virtual-clock.ts';

/** What links and callbacks start with, unless the config has `web.url`. No name under `.invalid` resolves. */
const ADDRESS = 'http://cuecard.invalid';
/** How many milliseconds code gets to open its next wait. */
const SETTLING_TIME = 10;

/** What is under test. */
export interface Subject {
  /** Opens an application of its own around it, which shares no service with any other. */
  open(options: OpenOptions): Promise<AppRuntime>;
  /** Set for a command that is tested alone. */
  source?: CommandSource;
}

/** An approval or a callback that the run, or a child of it, waits for. */
export interface OpenWait {
  type: 'approval' | 'callback';
  runId: string;
  id: string;
  name: string;
  label: string;
  roles?: string[];
}

/** Where the run and its children stand. */
export interface Standing {
  /** Whether all of them do nothing but wait. */
  isAtRest: boolean;
  /** For how many milliseconds they have had the same waits. */
  age: number;
  hasQuestion: boolean;
  waits: OpenWait[];
}

/** The application of one test, with a scratch folder for all that it stores. It can be restarted under a run. */
export class Sandbox {
  runtime: AppRuntime;
  readonly clock: VirtualClock;
  /** Set from a drop until the run is resumed. */
  isDropped = false;

  readonly #reopen: () => Promise<AppRuntime>;
  #execution: ExecutionHandle | undefined;
  #seen = { ids: '', since: 0 };
  #restarts = false;
  /** Whether the run has had an answer or a move since it was last dropped. */
  #hasProgressed = true;

  private constructor(runtime: AppRuntime, clock: VirtualClock, reopen: () => Promise<AppRuntime>) {
    this.runtime = runtime;
    this.clock = clock;
    this.#reopen = reopen;
  }

  /** Runs `work` in a new sandbox, and deletes the sandbox afterwards. */
  static async use<Result>(
    subject: Subject,
    options: OpenOptions,
    work: (sandbox: Sandbox) => Promise<Result>,
  ): Promise<Result> {
    const folder = await fs.mkdtemp(path.join(os.tmpdir(), 'cuecard-test-'));
    const scratch = { CUECARD_DATABASE: path.join(folder, 'runs.db'), CUECARD_KEY: randomBytes(32).toString('base64') };
    const clock = new VirtualClock();
    const open = (): Promise<AppRuntime> =>
      subject.open({ ...options, clock, folder, withoutWebhooks: true, env: { ...options.env, ...scratch } });
    let sandbox: Sandbox | undefined;

    try {
      sandbox = new Sandbox(await open(), clock, open);
      return await work(sandbox);
    } finally {
      await sandbox?.runtime.close();
      await fs.rm(folder, { recursive: true, force: true });
    }
  }

  /** What stands in for the record, if the run is kept in memory. */
  get memory(): ExecutionHandle['memory'] {
    return this.#execution?.memory;
  }

  get mayWait(): boolean {
    return Boolean(this.#execution?.keepsJournal) || this.clock.timers.length > 0;
  }

  /** With `restarts`, a command is recorded whatever its `history`. With `rollback`, one that is left to a person is carried out. */
  async run(
    launch: Launch,
    options: { restarts?: boolean; rollback?: boolean },
    onBegin: () => void,
  ): Promise<Outcome> {
    const client: ClientSession = {
      ...launch.client,
      onBegin: (execution) => {
        if (!this.#execution || isSameRun(this.#execution, execution)) this.#execution = execution;
        onBegin();
      },
    };
    this.#restarts = Boolean(options.restarts) && !launch.command.isBuiltIn;

    const outcome = await this.#outcomeOf(await this.#start({ ...launch, client }), client);
    if (!options.rollback || outcome.rollback !== 'available' || !outcome.runId) return outcome;

    const runs = await this.runtime.runs();
    await runs.rollBack(outcome.runId, client.user);
    const resumed = await runs.resume(outcome.runId, client);

    return resumed ? this.#outcomeOf(resumed, client) : outcome;
  }

  /** Undefined while the run is not in memory. */
  async look(): Promise<Standing | undefined> {
    const execution = this.#execution;
    if (!execution || execution.isOver) return undefined;

    const rows = await this.#family(execution).catch((error: unknown) => {
      // A restart has closed the store meanwhile.
      if (!execution.isOver) throw error;
    });
    if (!rows || execution.isOver) return undefined;

    const timed = new Set(this.clock.timers.map(({ wait }) => wait?.id));
    const ids = [...rows.flatMap(({ waits }) => waits.map(({ id }) => id)), ...timed].join();
    if (ids !== this.#seen.ids) this.#seen = { ids, since: steadyNow() };

    const age = steadyNow() - this.#seen.since;
    const isIdle = execution.keepsJournal ? execution.isIdle : !execution.isWorking && age > SETTLING_TIME;

    return {
      isAtRest: isIdle && rows.every((row) => isAtRest(row, timed, age)),
      age,
      hasQuestion: rows.some(({ prompts }) => prompts.some(({ kind }) => kind !== 'approval')),
      waits: rows.flatMap(openWaitsOf),
    };
  }

  get mayDrop(): boolean {
    return this.#restarts && this.#hasProgressed;
  }

  /** Drops a run that is at rest, unless it has just been resumed there. */
  drop(): boolean {
    if (!this.mayDrop || !this.#execution?.isIdle) return false;

    this.isDropped = true;
    this.#seen.ids = '';
    this.#hasProgressed = false;
    this.#execution.suspend();

    return true;
  }

  noteProgress(): void {
    this.#hasProgressed = true;
  }

  stop(outcome: Outcome): void {
    this.#execution?.stop(outcome);
  }

  async #start(launch: Launch): Promise<ExecutionHandle> {
    if (this.#restarts || launch.command.spec.recorded) await this.#openRuns();
    if (!this.#restarts) return this.runtime.launch(launch);

    const runId = newRunId();
    await this.runtime.approve(launch, runId);

    return (await this.runtime.runs()).start(launch, runId);
  }

  /** The test stands in for a server, so the run does not advise sending its callbacks by hand. */
  async #openRuns(): Promise<Runs> {
    const runs = await this.runtime.runs();
    await runs.listenAt(ADDRESS);

    return runs;
  }

  /** Resumes the run in a new application whenever it has been dropped. */
  async #outcomeOf(execution: ExecutionHandle, client: ClientSession): Promise<Outcome> {
    let outcome = await execution.outcome;

    while (this.isDropped && outcome.status === 'waiting' && outcome.runId) {
      await this.runtime.close();
      this.runtime = await this.#reopen();
      this.isDropped = false;

      const resumed = await (await this.#openRuns()).resume(outcome.runId, client);
      outcome = (await resumed?.outcome) ?? outcome;
    }

    return outcome;
  }

  /** A run, and all that it waits for below it. */
  async #family({ runId, memory }: ExecutionHandle): Promise<RunRow[]> {
    if (!runId) return memory ? [{ ...memory.row }] : [];

    const { store } = await this.runtime.runs();
    const ids = [runId];
    const rows: RunRow[] = [];

    for (const id of ids) {
      const row = await store.runs.find(id);
      if (row) rows.push(row);
      for (const wait of row?.waits ?? []) if (wait.kind === 'children') ids.push(wait.id);
    }

    return rows;
  }
}

function isSameRun(one: ExecutionHandle, other: ExecutionHandle): boolean {
  return one.runId === other.runId && one.memory === other.memory;
}

/** A row says `waiting` also while its run is replayed, and while code goes on after one of several waits. */
function isAtRest({ status, holder, wakeAt, waits }: RunRow, timed: Set<string | undefined>, age: number): boolean {
  const hasTimers = waits.every(({ id, until, expires }) => !until || expires || timed.has(id));
  const isSettled = wakeAt === firstAlarm(waits) || age > SETTLING_TIME;

  return status === 'waiting' && holder !== null && hasTimers && isSettled;
}

function openWaitsOf({ id: runId, prompts, waits }: RunRow): OpenWait[] {
  return waits.flatMap(({ id, kind, name, label }): OpenWait | [] => {
    const prompt = prompts.find((each) => each.id === id);
    if (prompt?.kind === 'approval') return { type: 'approval', runId, id, name, label, roles: prompt.roles };

    return kind === 'callback' ? { type: 'callback', runId, id, name, label } : [];
  });
}
