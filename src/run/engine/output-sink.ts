import { outsideRun } from '../../base/context.ts';
import { reaches, type Verbosity } from '../../command/session.ts';
import type { ActivityEvent, OutputEvent } from '../../output/events.ts';
import type { Execution } from './execution.ts';

/** Takes a run's output to its front end and to its record. */
export class OutputSink {
  /** An event that is on the screen already, and is only to be recorded. */
  shownAlready: OutputEvent | undefined;

  readonly #run: Execution;
  /** The spinners, bars and tasks that have not ended. */
  readonly #activities = new Map<string, ActivityEvent>();

  constructor(run: Execution) {
    this.#run = run;
  }

  /** `--quiet` keeps nothing out of the record. */
  emit(event: OutputEvent, level: Verbosity): void {
    const { isOver, recorder, client } = this.#run;
    if (isOver && (recorder || event.kind === 'activity')) return;
    if (event.kind === 'activity') this.#track(event);

    const { frontEnd, verbosity = 'normal' } = client;
    const isShown = reaches(verbosity, level);
    if (isShown || level === 'normal') recorder?.output(event);
    // What the front end writes to the process's streams is not the command's own doing.
    if (isShown && frontEnd && event !== this.shownAlready) outsideRun(() => frontEnd.emit(event));
  }

  endActivities(state: 'done' | 'failed'): void {
    for (const event of this.#activities.values()) this.emit({ ...event, state, remaining: null }, 'normal');
  }

  #track(event: ActivityEvent): void {
    if (event.state === 'done' || event.state === 'failed') this.#activities.delete(event.id);
    else this.#activities.set(event.id, event);
  }
}
