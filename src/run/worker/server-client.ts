import { CuecardError } from '../../base/errors.ts';
import type { ClientSession } from '../engine/host.ts';
import type { RunRow } from '../model/store.ts';

/** The client for a run that a server continues with nobody at hand. */
export function clientFor({ createdBy, origin }: RunRow): ClientSession {
  // A run from a terminal may use relative paths, and a server cannot change its folder.
  const enterDirectory = (directory: string): void => {
    if (origin !== 'terminal' || directory === process.cwd()) return;
    throw new CuecardError('interrupted', `It was started in ${directory}. Continue it with runs:retry.`);
  };

  return { user: createdBy, origin, processCapture: 'take', enterDirectory };
}
