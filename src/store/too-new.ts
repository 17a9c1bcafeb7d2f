import { CuecardError } from '../base/errors.ts';

export function tooNew(location: string, found: number, known: number): CuecardError {
  const formats = `format ${found}; this one reads up to ${known}`;
  const problem = `${location} was written by a newer version of Cuecard (${formats}), so it was left as it is.`;

  return new CuecardError('store_too_new', `${problem} Upgrade Cuecard to open it.`);
}
