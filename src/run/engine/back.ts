// Whether a run can go back, and the undo methods that this calls for.
import { withChannel } from '../../output/channel.ts';
import { quote } from '../../output/wording.ts';
import { findWayBack, type WayBack } from '../recording/rewind.ts';
import { restoreState } from '../recording/state.ts';
import { constructCommand } from './construct.ts';
import type { Frame } from './frame.ts';
import type { Run } from './run.ts';
import { Section } from './section.ts';

type Methods = Record<string, (() => unknown) | undefined>;

/** Where Back leads, and the steps to undo on the way, latest first. With a `refusal`, it is not possible. */
export interface BackPlan extends Pick<WayBack, 'key' | 'step'> {
  undone: string[];
  refusal: string | null;
}

const OBSTACLES = {
  approval: 'Going back would reopen an approval that has been decided.',
  retry: 'Going back is not possible, because the run has been retried afresh since the last answer.',
};

/** Undefined if the command does not offer Back, or if this is its first prompt. */
export function planBack(run: Run): BackPlan | undefined {
  const history = run.recorder?.history;
  const way = history && findWayBack(history);
  if (!way) return undefined;

  const { key, step, crossed, obstacle } = way;
  const lasting = crossed.find(
    (effect) => typeof (run.root.instance as Methods)[undoMethodOf(effect.step)] !== 'function',
  );
  const refusal = obstacle ? OBSTACLES[obstacle] : lasting ? run.mask(cannotUndo(run, lasting)) : null;

  return { key, step, undone: [...new Set(crossed.map((effect) => effect.step))], refusal };
}

/**
 * Runs the undo methods that a Back has left to do, on the state as it was then. Each is committed when it is done,
 * so a retry after a failure or a crash goes on with the next.
 */
export async function runUndoMethods(frame: Frame): Promise<void> {
  const { run } = frame;
  const { steps = [], state = '' } = run.recorder?.journal.undoing ?? {};
  const instance = await constructCommand(frame);
  restoreState(instance, state);
  run.markCaughtUp();

  for (const [index, step] of steps.entries()) {
    await run.checkpoint();
    frame.step = undoMethodOf(step);
    frame.section = new Section(frame, '/undo', { isInsideOnce: true, isAside: true });

    await withChannel(frame.section, () => (instance as Methods)[frame.step]?.());
    if (!run.stopper.letsWorkCount || run.isOver) await run.checkpoint();
    await run.recorder?.noteUndoing(steps.slice(index + 1), instance, frame.spec.flow);
  }
}

/** `stepCreate` is undone by `undoStepCreate`. */
function undoMethodOf(step: string): string {
  return `undo${step.charAt(0).toUpperCase()}${step.slice(1)}`;
}

function cannotUndo({ root }: Run, { step, kind, name }: WayBack['crossed'][number]): string {
  // A program or a command is named by a list that starts with it, unless that was long and has been hashed.
  const subject = kind === 'once' ? name : /^\["([^"\\]+)"/.exec(name)?.[1];
  const work = subject ? quote(subject) : kind === 'call' ? 'a command' : 'a program';

  return `Going back is not possible: ${root.spec.flow ? `the step ${step}` : root.spec.name} has already run ${work}, and has no way to undo that.`;
}
