import { backoff } from '../../base/backoff.ts';
import { formatDuration, millisecondsOf } from '../../base/duration.ts';
import { CuecardError, hasCode, messageOf } from '../../base/errors.ts';
import { CommandExit } from '../../command/exits.ts';
import { type RetryPolicy, retryPolicyOf } from '../../command/retry.ts';
import { type OutputEvent, textEvent } from '../../output/events.ts';
import type { Recorder } from '../journal/recorder.ts';
import { captured } from '../model/masking/captured.ts';
import type { RootCommand } from './back.ts';

const DEFAULTS = { delay: 1000, maxDelay: 300_000 };

/** When the step that has thrown is to be tried again, and what the user is told. Undefined if it is not. */
export function planRetry(
  { idempotent, currentStep, failures }: Recorder['row'],
  root: RootCommand,
  error: unknown,
): { delay: number; notice: OutputEvent } | undefined {
  const policy = retryPolicyOf(root.command.definition);
  if (!policy || !mayBeTransient(error)) return undefined;

  if (!idempotent || currentStep !== root.step || failures + 1 >= policy.attempts) return undefined;

  const delay = delayAfter(failures, policy);
  const failure = `Attempt ${failures + 1} of ${policy.attempts} failed: ${messageOf(error)}`;

  const notice = textEvent('stderr', `${failure}\nTrying again in ${formatDuration(delay)}.\n`, 'warning');

  return { delay, notice: captured(notice) };
}

/** A `CommandError`, a mistake in the command and a wrong answer would all happen again. */
export function mayBeTransient(error: unknown): boolean {
  if (hasCode(error, 'item_failed')) return mayBeTransient(error.cause);
  if (hasCode(error, 'exec_failed', 'call_failed', 'command_locked', 'download_failed', 'wait_timeout')) return true;

  return !(error instanceof CuecardError || error instanceof CommandExit);
}

export function delayAfter(failures: number, policy: RetryPolicy): number {
  const first = millisecondsOf(policy.delay) ?? DEFAULTS.delay;
  const longest = millisecondsOf(policy.maxDelay) ?? Math.max(first, DEFAULTS.maxDelay);

  return backoff(failures + 1, { delays: [first], longest, jitter: 0.25 });
}
