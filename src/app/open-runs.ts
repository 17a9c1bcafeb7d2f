import { millisecondsOf } from '../command/duration.ts';
import { Runs } from '../run/runs.ts';
import { isPostgres, openStore } from '../store/open.ts';
import { bundle } from './bundle.ts';
import type { Core } from './core.ts';
import { warn } from './warn.ts';

const DEFAULT_EXPIRY = 7 * 24 * 60 * 60 * 1000;
const DEFAULT_KEPT_IN_MEMORY = 1000;
const DEFAULT_MAX_OUTPUT = 256 * 1024 * 1024;

/** Opens an application's store, with the limits and the webhooks of its config. */
export async function openRuns(core: Core): Promise<Runs> {
  const { runs = {}, webhooks, web } = core.config;
  if (!isPostgres(core.env.CUECARD_DATABASE)) bundle?.assertDatabase();

  const receivers = webhooks?.length
    ? (await import('../run/webhooks/receivers.ts')).readReceivers(webhooks)
    : undefined;
  const { store, cipher } = await openStore({ env: core.env, makeFolder: () => core.home.makeFolder() });
  const courier =
    receivers &&
    new (await import('../run/webhooks/courier.ts')).Courier({
      outbox: store.outbox,
      receivers,
      appUrl: web?.url,
      warn,
    });

  return new Runs({
    host: core,
    store,
    cipher,
    courier,
    warn,
    expireAfter: millisecondsOf(runs.expireAfter) ?? DEFAULT_EXPIRY,
    retention: millisecondsOf(runs.retention),
    mostWaiting: runs.keepInMemory ?? DEFAULT_KEPT_IN_MEMORY,
    maxOutput: runs.maxOutput ?? DEFAULT_MAX_OUTPUT,
  });
}
