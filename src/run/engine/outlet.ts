import { reaches, type Verbosity } from '../../command/session.ts';
import { withoutChannel } from '../../output/channel.ts';
import type { ActivityEvent, OutputEvent } from '../../output/events.ts';
import type { Run } from './run.ts';

/** Takes a run's output to its front end and to its record. */
export class Outlet {
  /** An event that is on the screen already, and is only to be recorded. */
  shownAlready: OutputEvent | undefined;

  readonly #run: Run;
  /** The spinners, bars and tasks that have not ended. */
  readonly #activities = new Map<string, ActivityEvent>();

  constructor(run: Run) {
    this.#run = run;
  }

  /** `--quiet` keeps nothing out of the record. */
  emit(event: OutputEvent, level: Verbosity): void {
    const { isOver, recorder, attendance } = this.#run;
    if (isOver && (recorder || event.kind === 'activity')) return;
    if (event.kind === 'activity') this.#track(event);

    const { frontEnd, verbosity = 'normal' } = attendance;
    const isShown = reaches(verbosity, level);
    if (isShown || level === 'normal') recorder?.output(event);
    // What the front end writes to the process's streams is not the command's own doing.
    if (isShown && frontEnd && event !== this.shownAlready) withoutChannel(() => frontEnd.emit(event));
  }

  endActivities(state: 'done' | 'failed'): void {
    for (const event of this.#activities.values()) this.emit({ ...event, state, remaining: null }, 'normal');
  }

  #track(event: ActivityEvent): void {
    if (event.state === 'done' || event.state === 'failed') this.#activities.delete(event.id);
    else this.#activities.set(event.id, event);
  }
}
