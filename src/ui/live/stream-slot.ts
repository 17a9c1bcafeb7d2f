// Over HTTP/1.1, all tabs share six connections to a server. Streams must leave some for ordinary requests.
const SLOTS = ['cuecard-stream-1', 'cuecard-stream-2', 'cuecard-stream-3'];

/** Calls `stream` if this tab may hold a connection open right now, and otherwise does nothing. */
export async function withStreamSlot(stream: () => Promise<void>): Promise<void> {
  if (document.hidden) return;

  // Browsers offer locks only on HTTPS and loopback. Elsewhere the focus decides, as only one tab has it.
  if (!navigator.locks) return document.hasFocus() ? stream() : undefined;

  for (const slot of SLOTS) {
    const used = await navigator.locks.request(slot, { ifAvailable: true }, async (lock) => {
      if (lock) await stream();

      return lock !== null;
    });
    if (used) return;
  }
}
