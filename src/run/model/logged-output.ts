import { type OutputEvent, textEvent } from '../../output/events.ts';
import { plainText } from '../../output/plain.ts';
import type { Attempt, RunEvent } from './record.ts';

/** What an event adds to a run's log: its output, or on lines of their own the failure that a retry follows. */
export function loggedOutput(event: RunEvent, isMidLine: boolean): OutputEvent | undefined {
  if (event.type === 'output') return event.output;

  const attempt = event.type === 'status' ? event.attempt : undefined;
  // A step that backs off has said so in its output.
  if (!attempt || (attempt.status === 'failed' && !attempt.retriedBy)) return undefined;

  return textEvent('stderr', `${isMidLine ? '\n' : ''}${describeAttempt(attempt)}\n`, 'warning');
}

/** The log of some events as plain text. `before` ends as the text ahead of them does. */
export function loggedText(events: readonly RunEvent[], before: string): string {
  let text = '';
  let last = before;

  for (const event of events) {
    const output = loggedOutput(event, last !== '' && !last.endsWith('\n'));
    const piece = output ? plainText(output) : '';
    text += piece;
    last = piece || last;
  }

  return text;
}

export function describeAttempt(attempt: Attempt): string {
  const { number, status, error, retriedAt } = attempt;
  const failure = `Attempt ${number} ${status === 'failed' ? 'failed' : 'was interrupted'}: ${error.message}`;

  return retriedAt ? `${failure}\n${describeRetry(attempt)}.` : failure;
}

export function describeRetry({ retriedBy, fresh }: Attempt): string {
  return retriedBy ? `Retried ${fresh ? 'afresh ' : ''}by ${retriedBy.name}` : 'Retried automatically';
}
