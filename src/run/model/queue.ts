// The part of the store that hands out work: queued runs, and the ticks of schedules.

/** Why a tick started no run. */
export interface SkippedTick {
  at: string;
  reason: 'overlap' | 'missed' | 'refused';
  /** What refused the start. */
  message: string | null;
}

export interface ScheduleRow {
  name: string;
  cron: string;
  timeZone: string;
  /** Null if the expression has no further time. */
  nextAt: string | null;
  skipped: SkippedTick | null;
}

export interface ScheduleTable {
  /** Adds a schedule. One of that name keeps its next tick, unless its expression or its zone has changed. */
  declare(schedule: ScheduleRow): Promise<void>;
  find(name: string): Promise<ScheduleRow | undefined>;
  list(): Promise<ScheduleRow[]>;
  /** Moves a schedule to its next tick, unless another process has moved it past the tick `from` already. */
  advance(name: string, from: string, to: Pick<ScheduleRow, 'nextAt' | 'skipped'>): Promise<void>;
}

/** Handles the queue's jobs. Delivery is at least once: it may get a job twice, or one that another process has done. */
export interface JobHandler {
  /** The schedules that it knows. */
  readonly schedules: readonly string[];
  /** The commands whose runs it cannot take now. */
  saturatedCommands(): 'all' | string[];
  /** Begins a queued run. False if it cannot, so that the run must be handed out again. */
  takeRun(id: string): Promise<boolean>;
  /** Does what is due for a schedule, and moves it on. */
  tick(schedule: string): Promise<void>;
}

export type Ticker = Pick<JobHandler, 'schedules' | 'tick'>;

export interface Consumer {
  /** Looks for work at once. */
  nudge(): void;
  stop(): Promise<void>;
}

/** Why a run that is due stays queued. */
export const QUEUE_REASONS = ['no_worker', 'no_slot', 'command_limit', 'locked', 'recovery'] as const;
export type QueueReason = (typeof QUEUE_REASONS)[number];

/** Runs that are alike as far as the queue goes, and how many there are. */
export interface RunGroup {
  status: 'running' | 'queued';
  command: string;
  holder: string | null;
  recoveries: number;
  count: number;
  /** Since when the first of them is due, if they are queued. */
  dueAt: string | null;
}

/**
 * A run is in the queue from the commit that leaves it `queued` and unclaimed, and is handed out from its `dueAt`. One
 * that is `waiting` and unclaimed is handed out in the same way, from its `wakeAt`.
 */
export interface Queue {
  consume(handler: JobHandler): Promise<Consumer>;
  /** The due, unclaimed runs that have had `SUSPECT_FROM` recoveries or more: those with most first, then the newest. */
  findSuspects(now: string): Promise<{ id: string; recoveries: number; dueAt: string }[]>;
  /** All running runs, and the queued ones that are due by a time. */
  survey(dueBy: string): Promise<RunGroup[]>;
}

/** Change notifications between processes. Any may be lost, so whoever waits for one also polls. */
export interface Signals {
  /** A notification that `canWait`, such as one of a run's progress, may be delayed briefly and sent in a batch. */
  send(topic: string, canWait: boolean): void;
  listen(listener: (topic: string) => void): void;
}
