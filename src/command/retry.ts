import { DURATION_ADVICE, type Duration, millisecondsOf } from '../base/duration.ts';
import { type KeyKinds, keyProblem } from '../base/keys.ts';
import { quote } from '../base/wording.ts';
import type { Definition } from './definition.ts';

/** How often an idempotent step is tried when it throws, and the backoff in between. */
export interface RetryPolicy {
  /** The total of attempts, including the first. */
  attempts: number;
  /** The wait after the first failure, which then doubles. 1 second by default. */
  delay?: Duration;
  /** The longest wait. 5 minutes by default, or `delay` if that is longer. */
  maxDelay?: Duration;
}

const KEYS: KeyKinds<RetryPolicy> = {
  attempts: ['number'],
  delay: ['number', 'string'],
  maxDelay: ['number', 'string'],
};
const MAX_ATTEMPTS = 1000;

export function retryPolicyOf({ retry }: Pick<Definition, 'retry'>): RetryPolicy | undefined {
  return typeof retry === 'number' ? { attempts: retry } : retry;
}

export function policyProblem(policy: RetryPolicy): string | undefined {
  const problem = keyProblem(policy, KEYS);
  if (problem) return `in retry, ${problem}`;

  const { attempts, delay, maxDelay } = policy;
  if (!Number.isInteger(attempts) || attempts < 1 || attempts > MAX_ATTEMPTS)
    return `retry needs a number of attempts from 1 to ${MAX_ATTEMPTS}.`;

  const wrong = [delay, maxDelay].find((duration) => duration !== undefined && !millisecondsOf(duration));
  if (wrong !== undefined) return `in retry, ${quote(wrong)} is not a delay. ${DURATION_ADVICE}`;

  return undefined;
}

export function retryProblem(definition: Definition): string | undefined {
  const policy = retryPolicyOf(definition);
  const problem = policy && policyProblem(policy);
  if (!policy || problem) return problem;

  const { idempotent } = definition;
  if (idempotent === true || (idempotent && idempotent.length > 0)) return undefined;

  return 'retry repeats only steps that are safe to repeat. Name them in "idempotent", or set that to true.';
}
