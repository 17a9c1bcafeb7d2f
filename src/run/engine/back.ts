// Whether a run can go back, and which undo methods that calls for.

import { CuecardError } from '../../base/errors.ts';
import { quote } from '../../base/wording.ts';
import type { LoadedCommand } from '../../command/load.ts';
import type { FormRefusal } from '../../prompt/description.ts';
import type { Recorder, Rewind } from '../journal/recorder.ts';
import { type BackTarget, findBackTarget } from '../journal/rewind.ts';
import type { OpenPrompt } from '../model/record.ts';

/** A command's instance, as the engine calls into it. */
export type Methods = Record<string, (() => unknown) | undefined>;

/** The command that a run was started with. */
export interface RootCommand {
  readonly command: LoadedCommand;
  readonly instance: object;
  readonly step: string;
}

export interface BackPlan extends Rewind {
  /** Why the move is not possible. */
  refusal: string | null;
  /** Set where the command sends the user back to its form: what is wrong with the values. */
  refusedValues?: FormRefusal;
}

/** The method that lets a flow start over, and takes back all that it has done. */
export const RESET_METHOD = 'promptFlowReset';

const OBSTACLES = {
  approval: 'Going back would reopen an approval that has been decided.',
  retry: 'Going back is not possible, because the run has been retried afresh or rolled back since the last answer.',
};

/** What a prompt that opens now offers of Back and Reset. */
export function navigationOf(recorder: Recorder, root: RootCommand): Pick<OpenPrompt, 'back' | 'reset'> {
  const back = planBack(recorder, root);

  return { back: back && { refusal: back.refusal }, reset: planReset(recorder, root) && true };
}

/** Plans a move that the user asks for. Throws where it is not possible. */
export function planMove(recorder: Recorder, root: RootCommand, move: 'back' | 'reset'): BackPlan {
  const plan = move === 'back' ? planBack(recorder, root) : planReset(recorder, root);
  if (plan && !plan.refusal) return plan;
  if (move === 'reset') throw new CuecardError('back_refused', 'This command cannot start over.');

  const reason = root.command.definition.back ? 'This is the first question.' : 'This command cannot go back.';
  throw new CuecardError('back_refused', plan?.refusal ?? reason);
}

/** `stepCreate` is undone by `undoStepCreate`. */
export function undoMethodOf(step: string): string {
  return `undo${step.charAt(0).toUpperCase()}${step.slice(1)}`;
}

/** Undefined if the command does not offer Back, or if this is its first prompt. */
function planBack(recorder: Recorder, { command, instance }: RootCommand): BackPlan | undefined {
  const target = findBackTarget(recorder.history);
  if (!target) return undefined;

  const { key, step, crossed, obstacle } = target;
  const lasting = crossed.find((effect) => typeof (instance as Methods)[undoMethodOf(effect.step)] !== 'function');
  const refusal = obstacle ? OBSTACLES[obstacle] : lasting ? recorder.mask(cannotUndo(command, lasting)) : null;

  return { key, step, undone: [...new Set(crossed.map((effect) => effect.step))], refusal };
}

/** Undefined if the command does not offer Reset. */
function planReset({ history }: Recorder, { instance }: RootCommand): BackPlan | undefined {
  const first = history.find((entry) => entry.type === 'position');
  if (!first || typeof (instance as Methods)[RESET_METHOD] !== 'function') return undefined;

  return { key: undefined, step: first.step, undone: [RESET_METHOD], refusal: null };
}

function cannotUndo({ spec }: LoadedCommand, { step, kind, name }: BackTarget['crossed'][number]): string {
  // The name of an exec() or call() is a JSON list that starts with the program or command, unless it has been hashed.
  const subject = kind === 'once' || kind === 'each' ? name : /^\["([^"\\]+)"/.exec(name)?.[1];
  const work = subject ? quote(subject) : kind === 'call' ? 'a command' : 'a program';

  return `Going back is not possible: ${spec.flow ? `the step ${step}` : spec.name} has already run ${work}, and has no way to undo that.`;
}
