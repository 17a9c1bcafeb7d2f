import type { OfferedFile } from '../../../output/channel.ts';
import { quote } from '../../../output/wording.ts';
import type { ReplayScope } from '../replay-scope.ts';
import { runEffect } from './effect.ts';

/** Saves a download at the terminal that attends the run, and with its record. A replay does neither again. */
export function offerFile(section: ReplayScope, file: OfferedFile): Promise<void> {
  const { invocation } = section;
  const { recorder, client } = invocation.execution;

  async function perform(): Promise<void> {
    const { downloadFailure, saveLocally } = await import('../../../output/save-locally.ts');
    const { createReadStream } = await import('node:fs');
    const local = client.frontEnd || !recorder ? await saveLocally(file) : undefined;

    // Content may be a stream, which can be read only once.
    const read = (): ReturnType<OfferedFile['read']> => (local ? createReadStream(local.path) : file.read());
    const stored = await recorder?.files
      .addDownload(recorder.id, recorder.mask(file.name), read())
      .catch((error: unknown) => {
        throw downloadFailure(file, error);
      });

    invocation.show({
      kind: 'download',
      name: file.name,
      size: stored?.size ?? 0,
      ...local,
      ...(stored && { id: stored.id }),
    });
  }

  return runEffect(section.takeSlot('download'), {
    title: `The download ${quote(file.name)}`,

    perform,
  });
}
