import type { LogEvent } from '../../app/config/log-entry.ts';
import { QUEUE_REASONS } from '../../run/model/queue.ts';
import type { RunTable } from '../../run/model/store.ts';
import { countOf, type Load } from './load.ts';
import { Histogram, MetricFamily } from './series.ts';

const MAX_COMMANDS = 200;
const OPEN_STATUSES = ['queued', 'running', 'waiting', 'interrupted'] as const;

/** What this process has done since it started. No label takes its value from a request. */
export class Metrics {
  readonly #commands = new Set<string>();
  readonly #all = {
    started: new MetricFamily('counter', 'cuecard_runs_started_total', 'Runs started or retried.'),
    ended: new MetricFamily('counter', 'cuecard_runs_ended_total', 'Runs ended.'),
    runTimes: new Histogram(
      'cuecard_run_duration_seconds',
      'From the start of a run to its end, waiting included.',
      [0.1, 1, 10, 60, 300, 1800, 7200, 86_400],
    ),
    failedItems: new MetricFamily('counter', 'cuecard_items_failed_total', 'Failed items of runs that have completed.'),
    rollbacks: new MetricFamily('counter', 'cuecard_rollbacks_total', 'Rollbacks ended.'),
    requests: new MetricFamily('counter', 'cuecard_http_requests_total', 'Requests answered.'),
    requestTimes: new Histogram(
      'cuecard_http_request_duration_seconds',
      'Until the response began.',
      [0.005, 0.025, 0.1, 0.5, 2.5, 10],
    ),
    signIns: new MetricFamily('counter', 'cuecard_sign_ins_total', 'Tries to sign in.'),
    errors: new MetricFamily('counter', 'cuecard_errors_total', 'Errors of the server, not of runs.').add({}, 0),
  };

  count(event: LogEvent): void {
    const all = this.#all;

    switch (event.event) {
      case 'request': {
        const { method, route, status, duration } = event;
        all.requests.add({ method: route ? method : 'other', route: route ?? 'other', status });
        all.requestTimes.observe({ route: route ?? 'other' }, duration / 1000);
        break;
      }
      case 'run:started':
        all.started.add({ command: this.#labelFor(event.command) });
        break;
      case 'run:ended': {
        const command = this.#labelFor(event.command);
        all.ended.add({ command, status: event.status });
        all.runTimes.observe({ command }, event.duration / 1000);
        if (event.failedItems && event.status === 'completed') all.failedItems.add({ command }, event.failedItems);
        break;
      }
      case 'rollback:ended':
        all.rollbacks.add({ command: this.#labelFor(event.command), outcome: event.outcome });
        break;
      case 'sign-in:succeeded':
      case 'sign-in:failed':
        all.signIns.add({ method: event.method, outcome: event.event.replace('sign-in:', '') });
        break;
      case 'error':
        all.errors.add();
    }
  }

  async text(runs: RunTable, load?: Load): Promise<string> {
    const open = new MetricFamily(
      'gauge',
      'cuecard_runs',
      'Runs in the database that are still open, of all processes.',
    );
    const suspended = new MetricFamily(
      'gauge',
      'cuecard_runs_suspended',
      'Runs that wait only for sleeps, callbacks, children or a paused batch, of all processes.',
    );
    // Alerts on `waiting` are about what people have to answer, however many runs sleep.
    const atPrompt = await runs.countAtPrompt();
    for (const status of OPEN_STATUSES) {
      const count = await runs.countWithStatus(status);
      open.add({ status }, status === 'waiting' ? atPrompt : count);
      if (status === 'waiting') suspended.add({}, Math.max(0, count - atPrompt));
    }

    return [
      open,
      suspended,
      ...(load ? loadMetrics(load) : []),
      ...Object.values(this.#all),
      new MetricFamily('gauge', 'process_resident_memory_bytes', 'Resident memory.').add({}, process.memoryUsage.rss()),
      new MetricFamily('gauge', 'process_start_time_seconds', 'Since 1970.').add({}, performance.timeOrigin / 1000),
    ].join('');
  }

  /** Limits the number of labels, since a loader may generate any number of commands. `(other)` is not a valid name. */
  #labelFor(command: string): string {
    if (this.#commands.size < MAX_COMMANDS) this.#commands.add(command);

    return this.#commands.has(command) ? command : '(other)';
  }
}

function loadMetrics({ slots, used, queued }: Load): MetricFamily[] {
  const gauge = (name: string, help: string): MetricFamily => new MetricFamily('gauge', `cuecard_${name}`, help);
  const waits = queued.map(({ dueAt }) => (dueAt ? Date.now() - Date.parse(dueAt) : 0));
  const byReason = gauge('runs_queued', 'Runs that are due and held up, by what holds them up.');
  for (const reason of QUEUE_REASONS)
    byReason.add({ reason }, countOf(queued.filter((group) => group.reason === reason)));

  return [
    gauge('slots', 'How many runs may work at once, in all servers and workers.').add({}, slots),
    gauge('slots_used', 'How many runs work in them.').add({}, used),
    byReason,
    gauge('queue_oldest_seconds', 'For how long the first queued run has been due.').add(
      {},
      Math.max(0, ...waits) / 1000,
    ),
  ];
}
