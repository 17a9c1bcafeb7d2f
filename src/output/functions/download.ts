import path from 'node:path';
import { CuecardError } from '../../base/errors.ts';
import { withinStep } from '../awaited.ts';
import { currentChannel, emit, type OfferedFile } from '../channel.ts';
import { safeFileName } from '../file-name.ts';

type Content = string | Uint8Array | Iterable<string | Uint8Array> | AsyncIterable<string | Uint8Array>;

/** Content with a name, or a file that is on the disk. */
export type DownloadOptions = { name: string; content: Content } | { path: string; name?: string };

/**
 * Gives the user a file: a link in the browser, or a new file in the current folder at a terminal.
 * @example
 * ```ts
 * import { download } from 'cuecard';
 * await download({ name: 'users.csv', content: 'name\nAda\n' });
 * ```
 */
export function download(options: DownloadOptions): Promise<void> {
  return withinStep(offer(options));
}

async function offer(options: DownloadOptions): Promise<void> {
  const channel = currentChannel();
  const file = fileFrom(options);
  if (channel?.offerFile) return channel.offerFile(file);

  const { saveLocally } = await import('../save-locally.ts');
  emit({ kind: 'download', name: file.name, ...(await saveLocally(file)) });
}

function fileFrom(options: DownloadOptions): OfferedFile {
  const { name, content, path: given } = (options ?? {}) as { name?: string; content?: Content; path?: string };

  if (name && content !== undefined && content !== null) {
    return {
      name: fileName(name),
      read: () => (typeof content === 'string' || content instanceof Uint8Array ? [content] : content),
    };
  }
  if (typeof given !== 'string')
    throw new CuecardError('output_invalid', "download() takes { name: 'report.csv', content }, or { path }.");

  const full = path.resolve(given);
  return { name: fileName(name ?? full), path: full, read: () => readFile(full) };
}

/** Making a name safe could change a secret in it beyond recognition, so a run that masks one does that first. */
function fileName(given: string): string {
  const masked = currentChannel()?.mask?.(String(given)) ?? given;
  const name = safeFileName(given);

  return masked === given || currentChannel()?.mask?.(name) !== name ? name : safeFileName(masked);
}

async function* readFile(file: string): AsyncGenerator<Uint8Array> {
  yield* (await import('node:fs')).createReadStream(file);
}
