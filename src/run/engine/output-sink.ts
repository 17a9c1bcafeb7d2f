import { outsideRun } from '../../base/context.ts';
import { reaches, type Verbosity } from '../../command/session.ts';
import type { ActivityEvent, OutputEvent } from '../../output/events.ts';
import type { Recorder } from '../journal/recorder.ts';
import type { CancellationScope } from './cancellation.ts';
import type { ClientSession } from './host.ts';

/** Takes a run's output to its front end and to its record. */
export class OutputSink {
  /** An event that is on the screen already, and is only to be recorded. */
  shownAlready: OutputEvent | undefined;

  readonly #recorder: Recorder;
  readonly #client: ClientSession;
  readonly #cancellation: CancellationScope;
  /** The spinners, bars and tasks that have not ended. */
  readonly #activities = new Map<string, ActivityEvent>();

  constructor(recorder: Recorder, client: ClientSession, cancellation: CancellationScope) {
    this.#recorder = recorder;
    this.#client = client;
    this.#cancellation = cancellation;
  }

  /** `--quiet` keeps nothing out of the record. */
  emit(event: OutputEvent, level: Verbosity): void {
    // A journal is closed at the run's end. Without one, late output is still shown.
    if (this.#cancellation.isOver && (this.#recorder.keepsJournal || event.kind === 'activity')) return;
    if (event.kind === 'activity') this.#track(event);

    const { frontEnd, verbosity = 'normal' } = this.#client;
    const isShown = reaches(verbosity, level);
    if (isShown || level === 'normal') this.#recorder.output(event);
    // What the front end writes to the process's streams must not be captured as the command's output.
    if (isShown && frontEnd && event !== this.shownAlready) outsideRun(() => frontEnd.emit(event));
  }

  endActivities(state: 'done' | 'failed'): void {
    for (const event of this.#activities.values()) {
      const ended = { ...event, state, remaining: null };
      // A batch outlives its execution, so its bar ends only on the screen.
      if (this.#recorder.row.batches.some(({ id }) => id === event.id))
        outsideRun(() => this.#client.frontEnd?.emit({ ...ended, state: 'done', isWithdrawn: true }));
      else this.emit(ended, 'normal');
    }
  }

  #track(event: ActivityEvent): void {
    if (event.state === 'done' || event.state === 'failed') this.#activities.delete(event.id);
    else this.#activities.set(event.id, event);
  }
}
