import { quote } from '../../../base/wording.ts';
import type { OfferedFile } from '../../../output/channel.ts';
import type { ReplayScope } from '../replay-scope.ts';
import { runEffect } from './effect.ts';

/** Saves a download at the client's terminal, and with the run's record. A replay does neither again. */
export function offerFile(scope: ReplayScope, file: OfferedFile): Promise<void> {
  const { recorder, client } = scope.owner.context;

  async function perform(): Promise<void> {
    const { downloadFailure, saveLocally } = await import('../../../output/save-locally.ts');
    const { createReadStream } = await import('node:fs');
    const local = client.frontEnd || !recorder.runId ? await saveLocally(file) : undefined;

    // Content may be a stream, which can be read only once.
    const read: OfferedFile['read'] = () => (local ? createReadStream(local.path) : file.read());
    const stored = await recorder.saveDownload(file.name, read).catch((error: unknown) => {
      throw downloadFailure(file, error);
    });

    const size = stored?.size ?? 0;
    scope.owner.show({ kind: 'download', name: file.name, size, ...local, ...(stored && { id: stored.id }) });
  }

  return runEffect(scope, scope.nextOperation('download'), { title: `The download ${quote(file.name)}`, perform });
}
