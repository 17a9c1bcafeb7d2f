import type { JSX } from 'preact';
import type { UserRun } from '../../access/access.ts';
import { hasEnded, MASK } from '../../run/model/record.ts';
import { addresses } from '../addresses.ts';
import { temporary } from '../api/state.ts';
import { Link } from '../components/link.tsx';
import { words } from '../words.ts';

/** Leads to the command's form, filled in with this run's input. Values that hold a secret are left out. */
export function RunAgain({ run }: { run: UserRun }): JSX.Element | null {
  // A server that is there for one run starts no other.
  if (temporary.value) return null;
  // `retry` is allowed exactly when the user may start the command.
  if (!hasEnded(run.status) || !run.allowed.includes('retry')) return null;

  const known = Object.entries(run.input).filter(
    ([, value]) => value !== null && !JSON.stringify(value).includes(MASK),
  );

  return (
    <Link class="button plain" href={addresses.command(run.command, Object.fromEntries(known))}>
      {words.run.again}
    </Link>
  );
}
