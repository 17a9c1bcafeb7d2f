import { setTimeout as sleep } from 'node:timers/promises';
import { refuseConfig } from '../app/config/check.ts';
import type { AppRuntime } from '../app/runtime.ts';
import { CuecardError, hasCode, messageOf } from '../base/errors.ts';
import { quote } from '../base/wording.ts';
import { resolveInput, valuesByName } from '../command/resolve.ts';
import type { Launch, Runs } from '../run/index.ts';
import type { SkippedTick, Ticker } from '../run/model/queue.ts';
import { hasEnded } from '../run/model/record.ts';
import { SuppliedAnswers } from '../run/model/supplied-answers.ts';
import { readSchedules, type Schedule } from './config.ts';
import { actorOf, startedBy } from './status.ts';
import { nextTick } from './timing.ts';

/** A tick counts as missed if no process handles it within this many milliseconds. */
const MISSED_AFTER = 60_000;
/** A tick that arrives at most this early, as with clock skew, is waited for. An earlier one is ignored. */
const MAX_EARLY_WAIT = 5000;

/** Starts the runs of schedules. Any number of processes may do so: a tick is its run's idempotency key. */
export class Scheduler implements Ticker {
  readonly #runtime: AppRuntime;
  readonly #runs: Runs;
  readonly #warn: (message: string) => void;
  readonly #byName: Map<string, Schedule>;

  /** Checks that every schedule can start, so that a mistake shows at start-up and not at the first tick. */
  static async open(runtime: AppRuntime, runs: Runs, warn: (message: string) => void): Promise<Scheduler> {
    const scheduler = new Scheduler(runtime, runs, warn);

    for (const schedule of scheduler.#byName.values()) {
      await scheduler.#launchOf(schedule).catch((error: unknown) => {
        refuseConfig(`the schedule ${quote(schedule.name)} cannot start. ${messageOf(error)}`);
      });
    }
    for (const { name, cron, timeZone } of scheduler.#byName.values()) {
      const nextAt = nextTick({ cron, timeZone }, Date.now());
      await runs.store.schedules.declare({ name, cron, timeZone, nextAt, skipped: null });
    }

    return scheduler;
  }

  private constructor(runtime: AppRuntime, runs: Runs, warn: (message: string) => void) {
    this.#runtime = runtime;
    this.#runs = runs;
    this.#warn = warn;
    this.#byName = new Map(readSchedules(runtime.config.schedule).map((schedule) => [schedule.name, schedule]));
  }

  get schedules(): string[] {
    return [...this.#byName.keys()];
  }

  /** Uses the timing in the store, which the most recently started process wrote, rather than this config's. */
  async tick(name: string): Promise<void> {
    const { schedules } = this.#runs.store;
    const schedule = this.#byName.get(name);
    const row = await schedules.find(name);
    if (!schedule || !row?.nextAt) return;

    const at = row.nextAt;
    const lateness = Date.now() - Date.parse(at);
    if (lateness < -MAX_EARLY_WAIT) return;
    if (lateness < 0) await sleep(-lateness);

    const isMissed = lateness > MISSED_AFTER;
    const skipped: SkippedTick | null =
      isMissed && schedule.missed === 'skip'
        ? { at, reason: 'missed', message: null }
        : await this.#start(schedule, at);
    const doneUntil = isMissed ? Date.now() - (schedule.missed === 'skip' ? MISSED_AFTER : 0) : Date.parse(at);

    await schedules.advance(name, at, { nextAt: nextTick(row, doneUntil), skipped: skipped ?? row.skipped });
  }

  /** Gives the reason if the tick starts no run. */
  async #start(schedule: Schedule, at: string): Promise<SkippedTick | null> {
    const key = `schedule ${schedule.name} ${at}`;

    if (schedule.overlap === 'skip' && (await this.#isBusy(schedule))) {
      const isOwn = await this.#runs.store.runs.findByIdempotencyKey(key);
      return isOwn ? null : { at, reason: 'overlap', message: null };
    }

    try {
      const launch = await this.#launchOf(schedule);
      await this.#runs.startOnce(launch, key, (id) => this.#runtime.approve(launch, id));
      return null;
    } catch (error) {
      if (hasCode(error, 'store_failed', 'holder_busy')) throw error;

      // Only Cuecard's own messages are known to hold no secret.
      const message = error instanceof CuecardError ? error.message : "The server's log has the details.";
      this.#warn(`The schedule ${quote(schedule.name)} started no run. ${messageOf(error)}`);
      return { at, reason: 'refused', message };
    }
  }

  /** Not only the last run counts: an earlier one may be rolling back, or have been retried. */
  async #isBusy({ name }: Schedule): Promise<boolean> {
    const table = this.#runs.store.runs;
    // Read it apart, or it could slip between the queries below as its status changes.
    const [last] = await table.listSummaries({ ...startedBy(name), limit: 1 });
    if (last && !hasEnded(last.status)) return true;

    for (const status of ['queued', 'running', 'waiting'] as const)
      if ((await table.listSummaries({ ...startedBy(name), status, limit: 1 })).length > 0) return true;

    return false;
  }

  async #launchOf({ name, command: commandName, input: given, answers }: Schedule): Promise<Launch> {
    const command = await this.#runtime.findCommand(commandName);
    const input = await resolveInput(command, valuesByName(command, given), { env: this.#runtime.env });
    const supplied = new SuppliedAnswers(Object.entries(answers).map(([key, value]) => ({ name: key, value })));

    return {
      command,
      input,
      client: { user: actorOf(name), origin: 'schedule', answers: supplied, unattended: true, processCapture: 'take' },
    };
  }
}
