import type { JSX } from 'preact';
import { hasEnded } from '../../run/model/record.ts';
import type { ListedRun } from '../../web/responses.ts';
import { addresses } from '../addresses.ts';
import { Link } from '../components/link.tsx';
import { StatusBadge } from '../components/status-badge.tsx';
import { Age, Duration } from '../components/time.tsx';
import { formatTime } from '../format.ts';
import { isDeletable } from '../run/permissions.ts';
import { hasNamedSteps, titleOf } from '../run/step-state.ts';
import { words } from '../words.ts';

interface RunTableProps {
  runs: ListedRun[];
  selected: string[];
  onSelect: (ids: string[]) => void;
}

/** A page of runs. Those that can be deleted can be selected. */
export function RunTable({ runs, selected, onSelect }: RunTableProps): JSX.Element {
  const toggle = (id: string): void =>
    onSelect(selected.includes(id) ? selected.filter((each) => each !== id) : [...selected, id]);

  return (
    <div class="card">
      <table class="executions">
        <thead>
          <tr>
            <th scope="col">{words.facts.command}</th>
            <th scope="col">{words.facts.status}</th>
            <th scope="col">{words.facts.user}</th>
            <th scope="col">{words.facts.started}</th>
            <th scope="col">{words.facts.duration}</th>
          </tr>
        </thead>
        <tbody>
          {runs.map((run) => (
            <tr key={run.id}>
              <td>
                {isDeletable(run) && (
                  <label class="row-choice">
                    <input
                      type="checkbox"
                      aria-label={words.history.select(run.command, formatTime(run.startedAt))}
                      checked={selected.includes(run.id)}
                      onChange={() => toggle(run.id)}
                    />
                  </label>
                )}
                <Link class="command-name" href={addresses.execution(run.id)}>
                  {run.command}
                </Link>
                {run.currentStep && hasNamedSteps(run) && <span class="byline">{titleOf(run, run.currentStep)}</span>}
              </td>
              <td>
                <StatusBadge run={run} />
                {run.retries > 0 && <span class="byline">{words.attempts.count(run.retries)}</span>}
              </td>
              <td>
                {run.createdBy.name}
                <span class="byline">{words.origins[run.origin]}</span>
              </td>
              <td>
                <Age time={run.startedAt} />
              </td>
              <td>
                <Duration {...run} ongoing={!hasEnded(run.status)} />
              </td>
            </tr>
          ))}
        </tbody>
      </table>
    </div>
  );
}
