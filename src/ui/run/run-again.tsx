import type { JSX } from 'preact';
import type { UserRun } from '../../access/access.ts';
import { hasEnded } from '../../run/model/record.ts';
import { addresses } from '../addresses.ts';
import { temporary } from '../api/state.ts';
import { Link } from '../components/link.tsx';
import { words } from '../words.ts';

/** Leads to the command's form, filled in with what was typed for this run. */
export function RunAgain({ run }: { run: UserRun }): JSX.Element | null {
  // A server that is there for one run starts no other.
  if (temporary.value) return null;
  // `retry` is allowed exactly when the user may start the command.
  if (!hasEnded(run.status) || !run.allowed.includes('retry')) return null;

  return (
    <Link class="button plain" href={addresses.again(run.command, run.id)}>
      {words.run.again}
    </Link>
  );
}
