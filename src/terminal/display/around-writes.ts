type Around = (text: string, write: () => boolean) => boolean;

/** Wraps a stream's `write`. Returns a function that removes the wrapper. */
export function aroundWrites(stream: NodeJS.WriteStream, around: Around): () => void {
  const original = stream.write;
  const wasOwn = Object.hasOwn(stream, 'write');
  let isStopped = false;

  function wrapper(...values: unknown[]): boolean {
    const [chunk] = values;
    const write = (): boolean => Reflect.apply(original, stream, values);
    if (isStopped) return write();

    return around(chunk instanceof Uint8Array ? Buffer.from(chunk).toString() : String(chunk), write);
  }

  stream.write = wrapper;

  return () => {
    isStopped = true;

    // If someone else has wrapped the stream since, leave their wrapper in place. Ours now only passes writes on.
    if (stream.write !== wrapper) return;

    if (wasOwn) stream.write = original;
    else Reflect.deleteProperty(stream, 'write');
  };
}
