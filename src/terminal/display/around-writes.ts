type Around = (text: string, write: () => boolean) => boolean;

/** Passes every write to a stream through a function, with its arguments untouched. Returns the way to stop. */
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

    // Whoever has wrapped the stream since then still calls the wrapper, and must not lose their own.
    if (stream.write !== wrapper) return;

    if (wasOwn) stream.write = original;
    else Reflect.deleteProperty(stream, 'write');
  };
}
