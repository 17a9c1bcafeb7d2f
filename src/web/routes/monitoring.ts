import { steadyNow } from '../../base/clock.ts';
import { CuecardError } from '../../base/errors.ts';
import { ADMIN } from '../../command/roles.ts';
import type { HealthResponse } from '../responses.ts';
import type { Routes, Site } from '../site.ts';

/** Anybody may ask for the health, so the store is asked once in this many milliseconds at most. */
const PROBE_INTERVAL = 1000;

/** It goes before signing in. */
export function addHealthRoute(routes: Routes, site: Site): void {
  let probe: { at: number; isSound: Promise<boolean> } | undefined;

  async function isStoreSound(): Promise<boolean> {
    try {
      // No run has this id, so it changes nothing, but it needs the write lock and the table of runs.
      await site.runs.store.runs.release('', 0);
      return true;
    } catch (error) {
      site.logError(error);
      return false;
    }
  }

  routes.get('/api/health', async (context) => {
    if (site.monitor?.isStopping) throw new CuecardError('stopping', 'The server is stopping.');
    if (!probe || steadyNow() - probe.at > PROBE_INTERVAL) probe = { at: steadyNow(), isSound: isStoreSound() };

    return (await probe.isSound)
      ? context.json({ status: 'ok' } satisfies HealthResponse)
      : context.json({ error: { code: 'store_failed', message: 'The database cannot be used.' } }, 503);
  });
}

export function addMetricsRoute(routes: Routes, { monitor, runs }: Site): void {
  routes.get('/api/metrics', async (context) => {
    await context.get('access').assertOpen('GET /api/metrics', [ADMIN]);

    return context.body((await monitor?.metrics.text(runs.store.runs)) ?? '', 200, {
      'content-type': 'text/plain; version=0.0.4; charset=utf-8',
    });
  });
}
