import type { JSX } from 'preact';
import type { RunStatus } from '../../run/model/record.ts';
import { words } from '../words.ts';

export function StatusBadge({ status }: { status: RunStatus }): JSX.Element {
  return (
    <span class="badge" data-state={status}>
      {words.statuses[status]}
    </span>
  );
}
