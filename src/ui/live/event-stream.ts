import type { RunEvent } from '../../run/model/record.ts';
import { urlOf } from '../api/client.ts';
import { send, userHeader } from '../api/request.ts';

// A connection can die silently. It counts as dead after this long without a heartbeat.
const SILENCE_LIMIT = 30_000;

/**
 * A run's server-sent events, in batches as they arrive. It reads with `fetch`, because `EventSource` hides
 * heartbeats and error responses, and delivers faster than a page can draw.
 */
export async function* streamEvents(id: string, after: number, signal: AbortSignal): AsyncGenerator<RunEvent[]> {
  const connection = new AbortController();
  const close = (): void => connection.abort();
  let watchdog = setTimeout(close, SILENCE_LIMIT);
  signal.addEventListener('abort', close);

  try {
    signal.throwIfAborted();
    const url = urlOf('GET /api/runs/:id/events', { id, query: { after, tail: true } });
    const response = await send(url, {
      headers: { accept: 'text/event-stream', ...userHeader() },
      signal: connection.signal,
    });
    const reader = response.body?.pipeThrough(new TextDecoderStream()).getReader();
    let unfinished = '';

    while (reader) {
      const { done, value } = await reader.read();
      if (done) return;

      clearTimeout(watchdog);
      watchdog = setTimeout(close, SILENCE_LIMIT);

      const messages = (unfinished + value).split('\n\n');
      unfinished = messages.pop() ?? '';
      yield messages.flatMap(eventsIn);
    }
  } finally {
    clearTimeout(watchdog);
    signal.removeEventListener('abort', close);
    close();
  }
}

/** Heartbeats have no data, and the closing message has a name: neither is an event of the run. */
function eventsIn(message: string): RunEvent[] {
  const lines = message.split('\n');
  if (lines.some((line) => line.startsWith('event:'))) return [];

  return lines.filter((line) => line.startsWith('data:')).map((line) => JSON.parse(line.slice('data:'.length)));
}
