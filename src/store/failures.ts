import { CuecardError, messageOf, systemCodeOf } from '../base/errors.ts';

const FULL = 'The disk is full. Free some space, then try again.';
const DENIED = 'Give this user write access to that folder.';
const ADVICE: Record<string, string> = {
  ENOSPC: FULL,
  EDQUOT: "This user's disk quota is used up. Free some space, then try again.",
  EFBIG: 'The file is larger than this system lets a process write.',
  EROFS: 'The disk is read-only.',
  EACCES: DENIED,
  EPERM: DENIED,
};

/** A failure to write a run's file, as an error that names the folder, the cause and the fix. */
export function fileFailure(folder: string, cause: unknown): CuecardError {
  if (cause instanceof CuecardError) return cause;

  const advice = ADVICE[systemCodeOf(cause) ?? ''] ?? messageOf(cause);
  return new CuecardError('store_failed', `A file could not be written in ${folder}. ${advice}`, { cause });
}

export function keyChanged(location: string): CuecardError {
  const problem = `The key of ${location} has been changed since this process started.`;

  return new CuecardError('key_invalid', `${problem} Restart it with the new key.`);
}

export function tooNew(location: string, found: number, known: number): CuecardError {
  const formats = `format ${found}; this one reads up to ${known}`;
  const problem = `${location} was written by a newer version of Cuecard (${formats}), so it was left as it is.`;

  return new CuecardError('store_too_new', `${problem} Upgrade Cuecard to open it.`);
}
