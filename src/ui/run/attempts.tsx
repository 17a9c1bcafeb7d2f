import type { JSX } from 'preact';
import type { Attempt, RunRecord } from '../../run/model/record.ts';
import { formatTime, stepTitle } from '../format.ts';
import { words } from '../words.ts';
import { hasNamedSteps } from './step-state.ts';
import { Panel } from './values.tsx';

/** A run's failures with their retries. The one that it has ended with is left to its outcome. */
export function Attempts({ run }: { run: RunRecord }): JSX.Element | null {
  const earlier = run.attempts.filter(({ retriedAt }) => retriedAt || run.status === 'cancelled');
  if (earlier.length === 0) return null;

  return (
    <Panel title={words.attempts.title}>
      <dl class="pairs">
        {earlier.map((attempt) => (
          <div key={attempt.number}>
            <dt class="attempt-heading">
              {words.attempts[attempt.status](attempt.number)}
              <span class="byline">{formatTime(attempt.failedAt)}</span>
              {attempt.step && hasNamedSteps(run) && <span class="byline">{stepTitle(attempt.step)}</span>}
            </dt>
            <dd>
              <pre class="attempt-error">{attempt.error.message}</pre>
              {attempt.retriedAt && (
                <span class="byline">
                  {retriedBy(attempt)} · {formatTime(attempt.retriedAt)}
                </span>
              )}
            </dd>
          </div>
        ))}
      </dl>
    </Panel>
  );
}

export function retriedBy({ retriedBy: user, fresh }: Attempt): string {
  return user ? words.attempts[fresh ? 'afreshBy' : 'by'](user.name) : words.attempts.automatically;
}
