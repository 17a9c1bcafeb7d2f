import { statOf } from '../app/lookup/stamps.ts';

/** A fingerprint that changes whenever the file does. Empty for a missing file. */
export function stampOf(file: string): string {
  const stats = statOf(file);

  return stats?.isFile() ? `${stats.ctimeMs} ${stats.size}` : '';
}
