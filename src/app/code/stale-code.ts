// Node loads a file once, so a process that lasts goes on running it as it was.

import type { Runs } from '../../run/index.ts';
import { bundle } from '../bundle.ts';
import type { AppRuntime } from '../runtime.ts';

export function staleCodeWarning(file: string, subject: 'server' | 'worker'): string {
  const fix = subject === 'server' ? 'Restart it, or develop with web:serve --watch.' : 'Restart it.';

  return `${file} has changed, but this ${subject} still runs the code that it loaded before. ${fix}`;
}

/** Calls `onStale` with the first file that turns out to have changed. A bundle has no files, and leaves that code out. */
export async function noticeStaleCode(runtime: AppRuntime, runs: Runs, onStale: (file: string) => void): Promise<void> {
  if (!bundle) (await import('./loaded-code.ts')).trackLoadedCode(runtime, runs, onStale);
}
