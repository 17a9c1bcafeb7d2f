import { Secrets } from '../model/secrets.ts';

/** A text for the process's own log, with the secrets of all its runs masked. */
export function maskForLog(text: string): string {
  return new Secrets().captured.mask(text);
}
