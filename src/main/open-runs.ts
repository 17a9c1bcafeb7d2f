import { bundle } from '../app/bundle.ts';
import { credentialsOf } from '../app/config/credentials.ts';
import type { AppRuntime } from '../app/runtime.ts';
import { warn } from '../app/warn.ts';
import type { Cipher } from '../base/cipher.ts';
import { millisecondsOf } from '../base/duration.ts';
import { createRuns, type Runs } from '../run/index.ts';
import { rememberSecret } from '../run/model/masking/known-secrets.ts';
import type { Store } from '../run/model/store.ts';
import { isPostgres, openStore, type Place } from '../store/open.ts';

const DEFAULT_EXPIRY = 7 * 24 * 60 * 60 * 1000;
const DEFAULT_KEPT_IN_MEMORY = 1000;
const DEFAULT_MAX_OUTPUT = 256 * 1024 * 1024;

/** Opens an application's store, unless it is given, with the limits and the webhooks of its config. */
export async function openRuns(runtime: AppRuntime, opened?: { store: Store; cipher: Cipher }): Promise<Runs> {
  const { runs = {}, webhooks, web } = runtime.config;
  const place = placeOf(runtime);

  const receivers = webhooks?.length
    ? (await import('../notifications/webhook-receivers.ts')).readReceivers(webhooks)
    : undefined;
  const { store, cipher } = opened ?? (await openStore(place));
  const notifier =
    receivers &&
    new (await import('../notifications/webhook-sender.ts')).WebhookSender({
      outbox: store.outbox,
      receivers,
      appUrl: web?.url,
      warn,
    });

  const credentials = [cipher.keyText, ...credentialsOf(runtime.config, runtime.env)];
  for (const secret of [...credentials, ...runtime.secrets]) rememberSecret(secret);

  return createRuns({
    host: runtime,
    store,
    cipher,
    credentials,
    notifier,
    appUrl: web?.url,
    expireAfter: millisecondsOf(runs.expireAfter) ?? DEFAULT_EXPIRY,
    maxWaiting: runs.keepInMemory ?? DEFAULT_KEPT_IN_MEMORY,
    maxOutput: runs.maxOutput ?? DEFAULT_MAX_OUTPUT,
  });
}

export function placeOf({ env, openedIn, home }: AppRuntime): Place {
  if (!isPostgres(env.CUECARD_DATABASE)) bundle?.assertDatabase();

  return { env, openedIn, makeFolder: () => home.makeFolder() };
}
