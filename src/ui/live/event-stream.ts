import type { RunEvent } from '../../run/model/record.ts';
import type { RunState } from '../../web/run-state.ts';
import { urlOf } from '../api/client.ts';
import { send, userHeader } from '../api/request.ts';

// A connection can die silently. It counts as dead after this long without a heartbeat.
const SILENCE_LIMIT = 30_000;

/** What one read of the stream has brought. */
export interface Arrival {
  events: RunEvent[];
  /** The latest of the changes that have no event. */
  state: RunState | undefined;
}

/**
 * A run's server-sent events, in batches as they arrive. It reads with `fetch`, because `EventSource` hides
 * heartbeats and error responses, and delivers faster than a page can draw.
 */
export async function* streamEvents(id: string, after: number, signal: AbortSignal): AsyncGenerator<Arrival> {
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
      yield { events: dataOf<RunEvent>(messages), state: dataOf<RunState>(messages, 'state').at(-1) };
    }
  } finally {
    clearTimeout(watchdog);
    signal.removeEventListener('abort', close);
    close();
  }
}

/** The data of the messages with a name. The run's events have no name, and heartbeats no data. */
function dataOf<Data>(messages: string[], name?: string): Data[] {
  return messages.flatMap((message) => {
    const field = (key: string) => new RegExp(`(?:^|\\n)${key}: ?([^\\n]*)`).exec(message)?.[1];
    const data = field('event') === name && field('data');

    return data ? [JSON.parse(data)] : [];
  });
}
