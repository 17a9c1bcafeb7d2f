const CHUNK_LENGTH = 256 * 1024;

/** Turns a stream into chunks of up to 256 KB, by joining small writes and splitting large ones. */
export async function* inChunks(
  content: Iterable<string | Uint8Array> | AsyncIterable<string | Uint8Array>,
): AsyncGenerator<Buffer> {
  let gathered: Buffer[] = [];
  let length = 0;

  for await (const chunk of content) {
    gathered.push(Buffer.from(chunk));
    length += gathered.at(-1)?.length ?? 0;
    if (length < CHUNK_LENGTH) continue;

    const whole = Buffer.concat(gathered);
    for (let start = 0; start < length; start += CHUNK_LENGTH) yield whole.subarray(start, start + CHUNK_LENGTH);
    gathered = [];
    length = 0;
  }

  if (length > 0) yield Buffer.concat(gathered);
}
