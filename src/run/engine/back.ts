// Whether a run can go back, and the undo methods that this calls for.

import { never } from '../../base/deferred.ts';
import { CuecardError } from '../../base/errors.ts';
import { withChannel } from '../../output/channel.ts';
import { quote } from '../../output/wording.ts';
import type { FormRefusal } from '../../prompt/description.ts';
import { type BackTarget, findBackTarget } from '../journal/rewind.ts';
import { restoreState } from '../journal/state.ts';
import { constructCommand } from './construct.ts';
import type { Execution } from './execution.ts';
import type { CommandInvocation } from './invocation.ts';
import { ReplayScope } from './replay-scope.ts';

type Methods = Record<string, (() => unknown) | undefined>;

/** Where Back leads, and the steps to undo on the way, latest first. With a `refusal`, it is not possible. */
export interface BackPlan {
  /** The prompt. A reset has none. */
  key: string | undefined;
  step: string;
  undone: string[];
  refusal: string | null;
  /** Set where the command sends the user back to its form: what is wrong with the values. */
  complaint?: FormRefusal;
}

/** The method that lets a flow start over, and takes back all that it has done. */
const RESET = 'promptFlowReset';

const OBSTACLES = {
  approval: 'Going back would reopen an approval that has been decided.',
  retry: 'Going back is not possible, because the run has been retried afresh since the last answer.',
};

/** Undefined if the command does not offer Back, or if this is its first prompt. */
export function planBack(run: Execution): BackPlan | undefined {
  const history = run.recorder?.history;
  const way = history && findBackTarget(history);
  if (!way) return undefined;

  const { key, step, crossed, obstacle } = way;
  const lasting = crossed.find(
    (effect) => typeof (run.root.instance as Methods)[undoMethodOf(effect.step)] !== 'function',
  );
  const refusal = obstacle ? OBSTACLES[obstacle] : lasting ? run.mask(cannotUndo(run, lasting)) : null;

  return { key, step, undone: [...new Set(crossed.map((effect) => effect.step))], refusal };
}

/** Undefined if the command does not offer Reset. */
export function planReset({ recorder, root }: Execution): BackPlan | undefined {
  const first = recorder?.history?.find((entry) => entry.type === 'position');
  if (!first || typeof (root.instance as Methods)[RESET] !== 'function') return undefined;

  return { key: undefined, step: first.step, undone: [RESET], refusal: null };
}

/** The way for a move that the user asks for. Throws where there is none. */
export function planMove(run: Execution, move: 'back' | 'reset'): BackPlan {
  const plan = move === 'back' ? planBack(run) : planReset(run);
  if (plan && !plan.refusal) return plan;
  if (move === 'reset') throw new CuecardError('back_refused', 'This command cannot start over.');

  const reason = run.root.command.definition.back ? 'This is the first question.' : 'This command cannot go back.';
  throw new CuecardError('back_refused', plan?.refusal ?? reason);
}

/**
 * Asks the form that was answered last again, with its values filled in and a complaint about them. The work that has
 * followed it is forgotten, and not undone. The code that calls this stays there for good.
 */
export async function refuseLastForm(run: Execution, { message, fields }: FormRefusal): Promise<never> {
  await run.throwIfStopped();
  const way = findBackTarget(run.recorder?.history ?? []);
  if (!way) throw new CuecardError('back_refused', message);

  const masked = fields && Object.fromEntries(Object.entries(fields).map(([key, text]) => [key, run.mask(text)]));
  const complaint = { message: run.mask(message), fields: masked };
  // If that cannot be stored, the run ends as interrupted.
  run.rewind({ key: way.key, step: way.step, undone: [], refusal: null, complaint }, run.client.user).catch(() => {});

  return never();
}

/**
 * Runs the undo methods that a Back has left to do, on the state as it was then. Each is committed when it is done,
 * so a retry after a failure or a crash goes on with the next.
 */
export async function runUndoMethods(frame: CommandInvocation): Promise<void> {
  const { execution } = frame;
  const { steps = [], state = '' } = execution.recorder?.journal.pendingUndo ?? {};
  const instance = await constructCommand(frame);
  restoreState(instance, state);
  execution.markCaughtUp();

  for (const [index, step] of steps.entries()) {
    await execution.throwIfStopped();
    frame.step = step === RESET ? RESET : undoMethodOf(step);
    frame.section = new ReplayScope(frame, '/undo', { isInsideOnce: true, isAside: true });

    await withChannel(frame.section, () => (instance as Methods)[frame.step]?.());
    if (!execution.cancellation.letsWorkCount || execution.isOver) await execution.throwIfStopped();
    await execution.recorder?.noteUndoing(steps.slice(index + 1), instance, frame.spec.flow);
  }
}

/** `stepCreate` is undone by `undoStepCreate`. */
export function undoMethodOf(step: string): string {
  return `undo${step.charAt(0).toUpperCase()}${step.slice(1)}`;
}

function cannotUndo({ root }: Execution, { step, kind, name }: BackTarget['crossed'][number]): string {
  // A program or a command is named by a list that starts with it, unless that was long and has been hashed.
  const subject = kind === 'once' ? name : /^\["([^"\\]+)"/.exec(name)?.[1];
  const work = subject ? quote(subject) : kind === 'call' ? 'a command' : 'a program';

  return `Going back is not possible: ${root.spec.flow ? `the step ${step}` : root.spec.name} has already run ${work}, and has no way to undo that.`;
}
