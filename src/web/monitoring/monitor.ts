import { inspect } from 'node:util';
import { credentialsOf } from '../../app/config/credentials.ts';
import type { LogEntry, LogEvent, LoggedUser } from '../../app/config/log-entry.ts';
import type { AppRuntime } from '../../app/runtime.ts';
import { outsideRun } from '../../base/context.ts';
import { CuecardError, messageOf, systemCodeOf } from '../../base/errors.ts';
import { jsonLine } from '../../base/text.ts';
import type { Actor } from '../../command/actor.ts';
import { durationOf } from '../../run/model/attempts.ts';
import { hasEnded, type RunStatus } from '../../run/model/record.ts';
import { type Masker, Secrets } from '../../run/model/secrets.ts';
import type { RunRow } from '../../run/model/store.ts';
import { isSecondEnd } from '../../run/model/transition.ts';
import { Metrics } from './metrics.ts';

/** Where warnings and errors go as text, while `web.log` is not set. */
export interface Printer {
  warn(text: string): void;
  error(text: string): void;
}

/** Records a server's events in its log and its metrics. */
export class Monitor {
  readonly metrics = new Metrics();
  /** Set from the moment that the server is told to stop. */
  isStopping = false;
  /** Set in a server's worker, whose events count in that server's metrics. */
  onRecord: ((event: LogEvent) => void) | undefined;

  readonly #log: ((entry: LogEntry) => unknown) | undefined;
  readonly #printer: Printer;
  readonly #secrets: Masker;
  #hasLogFailed = false;

  constructor({ config, env, secrets }: AppRuntime, printer: Printer) {
    this.#log = config.web?.log === 'json' ? writeLine : config.web?.log;
    this.#printer = printer;
    this.#secrets = new Secrets([...secrets, ...credentialsOf(config, env)]).captured;
  }

  record(event: LogEvent): void {
    this.metrics.count(event);
    this.onRecord?.(event);
    if (!this.#log) return;

    const entry = { time: new Date().toISOString(), level: levelOf(event), ...event };
    // Inside a run, what the logger prints would become that run's output.
    outsideRun(async () => this.#log?.(entry)).catch((error: unknown) => this.#reportLogFailure(error));
  }

  /** Hides the config's secrets in a text. */
  mask(text: string): string {
    return this.#secrets.mask(text);
  }

  warn(text: string): void {
    const message = this.mask(text);

    this.record({ event: 'warning', message });
    if (!this.#log) this.#printer.warn(message);
  }

  error(error: unknown): void {
    const { mask } = this.#secrets;
    const isOurs = error instanceof CuecardError;
    const stack = !isOurs && error instanceof Error && error.stack ? mask(error.stack) : undefined;

    this.record({ event: 'error', message: mask(messageOf(error)), code: systemCodeOf(error), stack });
    if (!this.#log) this.#printer.error(mask(isOurs ? error.message : inspect(error)));
  }

  /** `before` is undefined for a new run. */
  recordStatus(row: Readonly<RunRow>, before: RunStatus | undefined): void {
    const { id: runId, command, origin, status, exitCode, rollback } = row;
    const about = { runId, command, origin, user: toLoggedUser(row.createdBy) };

    if (hasEnded(status)) {
      if (rollback === 'done' || rollback === 'failed')
        this.record({ event: 'rollback:ended', ...about, outcome: rollback, code: row.rollbackError?.code });
      if (isSecondEnd(row)) return;

      const duration = durationOf(row, row.attempts, Date.now());
      const failedItems = row.failedItems || undefined;
      this.record({ event: 'run:ended', ...about, status, duration, exitCode, code: row.error?.code, failedItems });
    } else if (before === undefined || (hasEnded(before) && rollback !== 'running')) {
      this.record({ event: 'run:started', ...about, retry: before !== undefined });
    }
  }

  #reportLogFailure(error: unknown): void {
    if (this.#hasLogFailed) return;

    this.#hasLogFailed = true;
    outsideRun(() => this.#printer.error(`web.log failed, and may go on failing unreported: ${messageOf(error)}`));
  }
}

export function toLoggedUser({ type, id, name }: Actor): LoggedUser {
  return { type, id, name };
}

function levelOf(event: LogEvent): LogEntry['level'] {
  if (event.event === 'request') return event.status >= 500 ? 'error' : 'info';
  if (event.event === 'run:ended')
    return ['failed', 'interrupted'].includes(event.status) || event.failedItems ? 'warn' : 'info';
  if (event.event === 'rollback:ended') return event.outcome === 'failed' ? 'error' : 'info';
  if (event.event === 'error') return 'error';

  return event.event === 'warning' || event.event === 'sign-in:failed' ? 'warn' : 'info';
}

function writeLine(entry: LogEntry): void {
  process.stderr.write(`${jsonLine(entry)}\n`);
}
