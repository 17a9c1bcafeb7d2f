import type { JSX } from 'preact';
import { useApi } from '../hooks/use-resource.ts';
import { words } from '../words.ts';

const REFRESH_INTERVAL = 4000;

/** Why a queued run does not begin. It draws nothing for one that is about to. */
export function QueueNotice({ runId }: { runId: string }): JSX.Element | null {
  const { data } = useApi('GET /api/runs/:id/queue', { id: runId }, () => REFRESH_INTERVAL);
  if (!data?.reason) return null;

  const phrase = words.queue[data.reason];
  return (
    <p class="notice form-notice" role="status">
      {typeof phrase === 'string' ? phrase : phrase(data.limit ?? 0)}
    </p>
  );
}
