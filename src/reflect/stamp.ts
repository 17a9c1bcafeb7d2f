import { statOf } from '../app/lookup/stamps.ts';

/** Changes whenever a file does. It is empty where there is no file. */
export function stampOf(file: string): string {
  const stats = statOf(file);

  return stats?.isFile() ? `${stats.ctimeMs} ${stats.size}` : '';
}
