import { DURATION_ADVICE, type Duration, millisecondsOf } from '../base/duration.ts';
import { keyProblem } from '../base/keys.ts';
import { quote } from '../base/wording.ts';
import { nameFromLabel } from '../prompt/names.ts';
import { assertHeading, assertKeys, optionsOf, refusePrompt } from '../prompt/pipeline.ts';
import { type Checked, type PromptRequest, sendRequest } from '../prompt/request.ts';
import type { Actor } from './actor.ts';

export interface ApprovalOptions {
  /** What is to be approved. An approval holds only for this very text. */
  label: string;
  name?: string;
  hint?: string;
  /** The roles that may decide, besides administrators. */
  roles?: readonly string[];
  /** Cancels the run if nobody has decided by then. */
  timeout?: Duration;
}

/** What came of an approval. */
export interface Decision {
  approved: boolean;
  by: Pick<Actor, 'type' | 'id' | 'name'>;
  comment: string;
}

const LONGEST_COMMENT = 2000;

/**
 * Waits until a signed-in person other than the run's starter has decided. A rejection resolves too: check `approved`.
 * @example
 * ```ts
 * import { approval, CommandError } from 'cuecard';
 * const { approved, by } = await approval({ label: 'Refund order 42?', roles: ['finance'], timeout: '2d' });
 * if (!approved) throw new CommandError(`${by.name} said no.`);
 * ```
 */
export function approval(prompt: string | ApprovalOptions): Promise<Decision> {
  return sendRequest(() => approvalRequest(optionsOf(prompt)));
}

function approvalRequest(options: ApprovalOptions): PromptRequest {
  assertHeading(options);
  assertKeys(options, {
    label: ['string'],
    name: ['string'],
    hint: ['string'],
    roles: ['list'],
    timeout: ['number', 'string'],
  });

  const { label, name = nameFromLabel(label), hint, timeout } = options;
  const roles = options.roles?.length ? [...options.roles] : ['admin'];
  const timeLimit = millisecondsOf(timeout);
  if (roles.some((role) => typeof role !== 'string' || !role))
    refusePrompt(label, 'needs its roles as a list of names.');
  if (timeout !== undefined && !timeLimit) refusePrompt(label, `has the timeout ${quote(timeout)}. ${DURATION_ADVICE}`);

  return {
    description: { kind: 'approval', name, label, hint, required: true, roles },
    attempts: Infinity,
    timeLimit,
    identity: [roles, hint],
    check: async (raw) => read(raw as { value: unknown; by: Actor }),
    replay: async (kept) => accept(kept as Decision),
  };
}

/** The engine wraps the submitted value with its sender, so a client cannot forge `by`. */
function read({ value, by: { type, id, name } }: { value: unknown; by: Actor }): Checked {
  const { approved, comment = '' } = (value ?? {}) as Partial<Decision>;

  if (keyProblem(value, { approved: ['boolean'], comment: ['string'] }) || approved === undefined)
    return { accepted: false, message: 'Decide with { "approved": true or false, "comment": "…" }.' };
  if (comment.length > LONGEST_COMMENT)
    return { accepted: false, message: `A comment may have ${LONGEST_COMMENT} characters at most.` };

  return accept({ approved, by: { type, id, name }, comment: comment.trim() });
}

function accept(decision: Decision): Checked {
  const { approved, comment } = decision;
  const value = { approved, comment };
  const summary = [approved ? 'Approved' : 'Rejected', comment].filter(Boolean).join(': ');

  return { accepted: true, read: decision, given: value, value, result: structuredClone(decision), summary };
}
