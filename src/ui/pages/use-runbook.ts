// Waits, batches, child runs and rollback are drawn by runbook/, which is loaded only for a run that has any.
import { signal, useSignal } from '@preact/signals';
import { useEffect } from 'preact/hooks';
import type { UserRun } from '../../access/access.ts';
import { resolve } from '../addresses.ts';
import { call } from '../api/client.ts';
import { usesRunbookFeatures } from '../run/runbook-features.ts';
import type * as parts from '../runbook/index.ts';

/** Set by the build. */
declare const BUILD_ID: string;

const RETRY_DELAY = 1500;

const loaded = signal<typeof parts | undefined>(undefined);
let hasRequested = false;

/** Whether the script has failed to load, or is that of another build, as after a deploy. */
export const isRunbookUnavailable = signal(false);

/** The parts for a runbook. Undefined for a run that needs none, and until they have loaded. */
export function useRunbook(run: UserRun | undefined): typeof parts | undefined {
  const isNeeded = useSignal(false);
  const isEvident = run !== undefined && usesRunbookFeatures(run);

  // Runs from `startRun()` leave no trace in their parent's record, so only a search finds them.
  useEffect(() => {
    if (!run || isEvident || isNeeded.peek()) return;

    call('GET /api/history/runs', { query: { parent: run.id, limit: 1 } }).then(
      ({ runs }) => runs.length > 0 && request(),
      () => {},
    );
  }, [run?.status, run?.currentStep]);

  useEffect(() => void (isEvident && request()), [isEvident]);

  function request(): void {
    isNeeded.value = true;
    if (!hasRequested) loadStyles();
    hasRequested = true;
  }

  return isEvident || isNeeded.value ? loaded.value : undefined;
}

/** The styles come first, so that nothing is drawn without them. */
function loadStyles(): void {
  const link = Object.assign(document.createElement('link'), {
    rel: 'stylesheet',
    href: resolve('assets/runbook.css'),
  });

  link.onload = () => loadScript();
  link.onerror = () => {
    link.remove();
    setTimeout(loadStyles, RETRY_DELAY);
  };
  document.head.append(link);
}

async function loadScript(failures = 0): Promise<void> {
  // A browser remembers a failed import, so each further try needs an address of its own.
  const loading: Promise<typeof parts> =
    failures === 0 ? import('../runbook/index.ts') : import(resolve('assets/runbook.js', { failures }));
  const script = await loading.catch(() => undefined);

  isRunbookUnavailable.value = script?.buildId !== BUILD_ID;
  if (!isRunbookUnavailable.peek()) loaded.value = script;
  if (!script) setTimeout(() => loadScript(failures + 1), RETRY_DELAY * (failures + 1));
}
