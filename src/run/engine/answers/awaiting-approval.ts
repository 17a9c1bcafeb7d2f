// An approval, as the run and the front end of its starter see it.

import { CuecardError } from '../../../base/errors.ts';
import { listOf, quote } from '../../../base/wording.ts';
import type { Actor } from '../../../command/actor.ts';
import { startedActivity } from '../../../output/events.ts';
import type { ApprovalDescription } from '../../../prompt/description.ts';
import type { Closing, FrontEnd } from '../../../prompt/question.ts';
import { type ApprovalObstacle, approvalObstacle } from '../../model/approval.ts';
import type { Respondent } from '../../model/wait.ts';

/** The test kit's front end. It is told of an approval, and decides it through `Runs.resolve()` as any approver does. */
export interface TestFrontEnd extends FrontEnd {
  standInForApprover(prompt: ApprovalDescription): Promise<void>;
}

const HOUR = 60 * 60 * 1000;

/** Pairs a decision with its sender. Throws for anybody who may not decide. */
export function signedDecision(
  value: unknown,
  prompt: ApprovalDescription,
  respondent: Respondent,
  starter: Actor,
): unknown {
  const isSignedIn = respondent.origin === 'web' && respondent.source === 'prompt';
  const obstacle = isSignedIn ? approvalObstacle(respondent.user, prompt, starter) : 'token';
  if (!obstacle) return { value, by: respondent.user };

  throw approvalRefused(obstacle, prompt);
}

export function approvalRefused(obstacle: ApprovalObstacle, prompt: ApprovalDescription): CuecardError {
  const reasons = {
    starter: 'Whoever started a run cannot decide its approval.',
    token: 'An approval needs a person who has signed in. No token or flag can decide it.',
    role: `This approval needs ${rolesOf(prompt)}.`,
  };

  return new CuecardError('forbidden', reasons[obstacle]);
}

/** The error for a client that cannot wait for the decision, such as a script. */
export function stillUndecided(prompt: ApprovalDescription): CuecardError {
  const advice = `Somebody else with ${rolesOf(prompt)} decides it in the browser, and the run then goes on there.`;

  return new CuecardError('answer_missing', `${quote(prompt.label)} waits for approval. ${advice}`, { fields: {} });
}

/** Shows that an approval is awaited, until it closes. */
export async function awaitDecision(
  frontEnd: FrontEnd,
  prompt: ApprovalDescription,
  closed: Promise<Closing>,
): Promise<void> {
  if ('standInForApprover' in frontEnd) return (frontEnd as TestFrontEnd).standInForApprover(prompt);
  if (!frontEnd.interactive) throw stillUndecided(prompt);

  const start = Date.now();
  const hint = `Waiting for approval in the browser, by somebody else with ${rolesOf(prompt)}`;
  const waiting = { ...startedActivity(`approval ${prompt.name}`, 'spinner'), label: prompt.label, hint };

  // Keeps the process alive, as there may be nothing else in its event loop meanwhile.
  const timer = setInterval(() => {}, HOUR);
  frontEnd.emit(waiting);
  const closing = await closed;
  clearInterval(timer);

  const label = closing.reason === 'answered' ? `${prompt.label}: ${closing.summary} (${closing.by})` : prompt.label;
  const isApproved = closing.reason === 'answered' && closing.summary.startsWith('Approved');
  frontEnd.emit({ ...waiting, state: isApproved ? 'done' : 'failed', label, hint: '', elapsed: Date.now() - start });
}

function rolesOf({ roles }: ApprovalDescription): string {
  return `the role ${listOf(roles, 'or')}`;
}
