import { type OutputEvent, textEvent } from '../../output/events.ts';
import { appendOutput } from '../../output/redraws.ts';
import type { Attempt, RunEvent } from './record.ts';

/** What an event adds to a run's log: its output, or on lines of their own the failure that a retry follows. */
export function loggedOutput(event: RunEvent, isMidLine: boolean): OutputEvent | undefined {
  if (event.type === 'output') return event.output;

  const attempt = event.type === 'status' ? event.attempt : undefined;
  // A step that backs off has said so in its output.
  if (!attempt || (attempt.status === 'failed' && !attempt.retriedBy)) return undefined;

  return textEvent('stderr', `${isMidLine ? '\n' : ''}${describeAttempt(attempt)}\n`, 'warning');
}

/** A log in plain text with further events, which may redraw its last line. */
export function appendLog(log: string, events: readonly RunEvent[]): string {
  return events.reduce((text, event) => {
    const output = loggedOutput(event, event.type === 'status' && text !== '' && !text.endsWith('\n'));

    return output ? appendOutput(text, output) : text;
  }, log);
}

function describeAttempt(attempt: Attempt): string {
  const { number, status, error, retriedAt } = attempt;
  const failure = `Attempt ${number} ${status === 'failed' ? 'failed' : 'was interrupted'}: ${error.message}`;

  return retriedAt ? `${failure}\n${describeRetry(attempt)}.` : failure;
}

export function describeRetry({ retriedBy, fresh }: Attempt): string {
  return retriedBy ? `Retried ${fresh ? 'afresh ' : ''}by ${retriedBy.name}` : 'Retried automatically';
}
