// A rollback is journalled like a called flow, under the path `/rollback`, with the undo methods as its steps.

import { randomId } from '../../base/ids.ts';
import { builtOnUndone } from '../model/distrust.ts';
import type { Actor } from '../model/record.ts';
import type { StepRow } from '../model/store.ts';
import { decode, tryEncode } from './codec.ts';
import { kindOf, WAITS, WORK } from './entries.ts';
import type { Journal } from './journal.ts';
import type { CommandSnapshot, Recorder } from './recorder.ts';
import { storableFields } from './state/fields.ts';
import { PositionEncoder } from './state/positions.ts';
import { StepStates } from './step-states.ts';
import { retireTakenBack } from './taken-back.ts';
import type { Writer } from './writer.ts';

export class RecordedRollback {
  isComplete = false;
  readonly #writer: Writer;
  readonly #journal: Journal;
  readonly #recorder: Pick<Recorder, 'effects'>;

  constructor(writer: Writer, journal: Journal, recorder: Pick<Recorder, 'effects'>) {
    this.#writer = writer;
    this.#journal = journal;
    this.#recorder = recorder;
  }

  /** Whether a run that ends in this way rolls back unasked. */
  follows(status: string): boolean {
    const { rollbackMode, endsAs } = this.#writer.row;

    return rollbackMode === 'auto' && !endsAs && (status === 'failed' || status === 'cancelled');
  }

  /** The steps that have started and not been taken back, in the order of their latest start. */
  get startedSteps(): string[] {
    const position = this.#journal.positionOf('');
    const latestFirst = new Set(this.#journal.rollbacks.trail.map(({ step }) => step).reverse());

    const current = this.#journal.rollbacks.rewound ? undefined : position?.step;

    return [...latestFirst].filter((step) => step === current || position?.finished.has(step)).reverse();
  }

  get stepsWithWork(): string[] {
    return this.startedSteps.filter((step) => this.#journal.kindsIn(step).some((kind) => WORK.includes(kind)));
  }

  /** Notes that the run's code is over, while its end waits for work under way. `by` has cancelled it. */
  noteStopping(by: Actor | undefined): void {
    this.#writer.transition({ type: 'stop', by });
  }

  /** Keeps the state of a run that stops in the middle of a step, for its undo methods. */
  noteStop({ instance, folder }: CommandSnapshot): void {
    const state = tryEncode(storableFields(instance));
    if (state) this.#writer.append({ type: 'stopped', state, folder });
  }

  /**
   * Gives the command the state for the first undo method. It is not whole if it was lost with its process: then only
   * the state at the start of the step is known, with the changes inside its `once()` calls.
   */
  restoreState(instance: object): { isWhole: boolean; folder: string | undefined } {
    const { stopped } = this.#journal.rollbacks;
    if (stopped) {
      Object.assign(instance, decode(stopped.state));
      return { isWhole: true, folder: stopped.folder };
    }

    const position = this.#journal.positionOf('');
    if (!position) return { isWhole: true, folder: undefined };

    new PositionEncoder().restore(instance, position.states);
    const operations = this.#journal.takeOperations(`/${JSON.stringify(position.step)}`) ?? [];
    const patches = [...operations].flatMap(([key, { patches: earlier, result }]) =>
      kindOf(key) === 'once' ? [...earlier, ...(result ? [result.patch] : [])] : [],
    );
    for (const patch of patches.sort((one, other) => one.order - other.order))
      this.#recorder.effects.patch(patch, instance);

    return { isWhole: false, folder: position.folder };
  }

  plan(undoSteps: string[]): void {
    this.#writer.set({ undoSteps });
  }

  /** The finished steps that a retry passes over, while it has yet to begin. */
  get skippedSteps(): string[] {
    const { skipped = [] } = this.#journal.rollbacks.rewound ?? {};

    return skipped.filter((step) => this.#journal.positionOf('')?.finished.has(step));
  }

  /** Shows an undo method in the record as the step that is under way. */
  startStep(method: string): void {
    if (this.#writer.row.currentStep === method) return;

    this.#writer.set({ currentStep: method });
    this.#writer.events.startStep(method);
  }

  finishStep(): void {
    this.#writer.events.finishStep();
    this.#writer.set({ recoveries: 0 });
    this.#writer.transition({ type: 'work', open: [] });
  }

  /**
   * Prepares a retry, from the first step that was undone. A later step without an undo method is repeated if that is safe,
   * and else stands. But one that has both worked and waited, such as a build with its callback, may have checked what is
   * now undone. So may the work of the step that failed, or a field that a repeated step changes too. Then a person must choose between a fresh retry and reuse.
   */
  complete(undone: readonly string[], isIdempotent: (step: string) => boolean): void {
    const journal = this.#journal;
    // A step that an earlier retry skipped has started before those that it follows.
    const inOrder = this.#writer.row.steps.filter((step) => this.startedSteps.includes(step));
    const current = journal.positionOf('')?.step;
    const first = inOrder.findIndex((step) => undone.includes(step));
    const later = first < 0 ? [] : inOrder.slice(first);
    const states = new StepStates(journal.rollbacks.trail);
    const hasWaited = (step: string): boolean => journal.kindsIn(step).some((kind) => WAITS.includes(kind));

    function isRepeated(step: string): boolean {
      const work = journal.kindsIn(step).filter((kind) => WORK.includes(kind));
      // An idempotent step may repeat its programs, but a once() that has succeeded never runs again unasked.
      if (isIdempotent(step) && work.every((kind) => kind === 'exec')) return true;

      return undone.includes(step) || (work.length === 0 && (step === current || hasWaited(step)));
    }

    const steps = later.filter(isRepeated);
    const kept = later.filter((step) => !steps.includes(step));
    const skipped = kept.filter((step) => step !== current);
    const doubtful = kept.filter((step) => step === current || hasWaited(step) || states.sharesFields(step, steps));
    const [step] = steps;
    const afresh =
      step && doubtful.length > 0
        ? { steps: doubtful, state: states.stateFor(step, skipped, doubtful).state }
        : undefined;
    const rolledBack = { type: 'rolledBack', steps, skipped, id: randomId(8), afresh } as const;

    this.#writer.append(rolledBack);
    if (step) this.#writer.append({ type: 'position', frame: '', step, ...states.stateFor(step, skipped, []) });
    if (afresh) this.#writer.append({ type: 'untrusted', reason: builtOnUndone(doubtful) });

    journal.apply(rolledBack);
    retireTakenBack(this.#writer, journal);
    this.isComplete = true;
  }

  /** For a retry: drops the undo methods and the steps that are repeated from the record's steps. The log keeps their output. */
  async returnTo(step: string): Promise<void> {
    const writer = this.#writer;
    const find = (name: string): Promise<StepRow | undefined> =>
      writer.storage.store.runs.findStep(writer.row.id, name);
    const [row, ...finished] = await Promise.all([step, ...(this.#journal.positionOf('')?.finished ?? [])].map(find));

    writer.append({ type: 'reentered' });
    writer.set({ currentStep: step, undoSteps: [] });
    if (row) writer.events.reopenStep({ ...row, output: '' });
    await writer.commit();

    writer.events.add({ type: 'step', step, phase: 'started' });
    for (const each of finished) if (each) writer.events.keepStep(each);
  }
}
