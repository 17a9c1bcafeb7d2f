import { CuecardError, messageOf, systemCodeOf } from '../../base/errors.ts';
import { keyChanged } from '../failures.ts';

const UNREACHABLE = 'Check that the server is up, and the host and the port in CUECARD_DATABASE.';

/** Advice by SQLSTATE prefix. */
const ADVICE: [code: string, advice: string][] = [
  ['53100', 'Its disk is full. Free some space, then try again.'],
  ['53300', 'It has no connection left. Raise its max_connections, or stop some processes.'],
  ['25006', 'It is read-only. Point CUECARD_DATABASE at the primary server.'],
  ['28', 'It refused the login. Check the user and the password in CUECARD_DATABASE.'],
  ['3D000', 'It does not exist. Create it, or correct its name in CUECARD_DATABASE.'],
  ['42501', 'This user lacks a permission. Grant it CREATE on the database, or use the user who made the tables.'],
  ['XX00', 'It is damaged. Restore it from a backup.'],
  ['57P', 'The server is starting or stopping. Try again in a moment.'],
];

/** Whether the server was unreachable or the connection broke. The statement may still have been committed. */
export function isOutage(error: unknown): boolean {
  const cause = error instanceof CuecardError ? error.cause : error;
  const code = systemCodeOf(cause);

  return code ? /^(E[A-Z_]+$|08|57P)/.test(code) : /terminated|timeout|not queryable/i.test(messageOf(cause));
}

/** A driver's error as one that names the database, the cause and the fix. */
export function storeFailure(location: string, cause: unknown): CuecardError {
  if (cause instanceof CuecardError) return cause;
  if (systemCodeOf(cause) === 'CCKEY') return keyChanged(location);

  const said = messageOf(cause).replace(/\.$/, '');
  const code = /SASL|password must be/.test(said) ? '28' : systemCodeOf(cause);
  const advice = ADVICE.find(([start]) => code?.startsWith(start))?.[1];
  const problem = advice
    ? `cannot be used (${said}). ${advice}`
    : isOutage(cause)
      ? `cannot be reached (${said}). ${UNREACHABLE}`
      : `cannot be used: ${said}.`;

  return new CuecardError('store_failed', `The database ${location} ${problem}`, { cause });
}
