import type { SyncConfig } from '../../app/config/sync-config.ts';
import type { AppRuntime } from '../../app/runtime.ts';
import type { Cipher } from '../../base/cipher.ts';
import { hasCode } from '../../base/errors.ts';
import { openApplicationDatabase } from '../database/open.ts';
import { readSettings } from '../settings.ts';
import { Documents } from '../state/documents.ts';
import { prepareTables } from '../state/tables.ts';
import { seal, unseal } from './secrets.ts';

/** Seals all of sync's secrets with the first of a cipher's keys. Gives the platforms whose secrets none of them opens. */
export async function resealSecrets({ config, home }: AppRuntime, cipher: Cipher): Promise<string[]> {
  const settings = readSettings(config.sync as SyncConfig, config.web?.url);
  const database = await openApplicationDatabase(settings.database, home.root);
  const documents = new Documents(database);
  const unreadable = new Set<string>();

  function reseal(platform: string, sealed: string): string {
    try {
      return seal({ cipher }, platform, unseal({ cipher }, platform, sealed));
    } catch (error) {
      if (!hasCode(error, 'key_invalid')) throw error;

      unreadable.add(platform);
      return sealed;
    }
  }

  try {
    // No lock is needed, as a change of key keeps other processes out.
    await prepareTables(database, (work) => work());
    const found = await documents.read('platform', 'reveal');

    for (const name of found.platform.keys()) {
      await documents.update('platform', name, ({ sealed, invitation, ...rest }) => ({
        ...rest,
        sealed: sealed && reseal(name, sealed),
        invitation: invitation && { ...invitation, sealed: reseal(name, invitation.sealed) },
      }));
    }
    for (const code of found.reveal.keys())
      await documents.update('reveal', code, (reveal) => ({
        ...reveal,
        sealed: reseal(reveal.platform, reveal.sealed),
      }));

    return [...unreadable];
  } finally {
    await database.close();
  }
}
