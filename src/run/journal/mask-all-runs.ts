import { Secrets } from '../model/secrets.ts';

/** A text for the process's own log, or about a run that it does not hold, with the secrets of all its runs masked. */
export function maskAllRuns(text: string): string {
  return new Secrets().captured.mask(text);
}
