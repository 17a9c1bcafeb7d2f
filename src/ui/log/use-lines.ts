import { useRef } from 'preact/hooks';
import { hasEnded } from '../../run/model/record.ts';
import type { ResponseOf } from '../api/client.ts';
import { type Resource, useApi } from '../hooks/use-resource.ts';

/** Three blocks are fetched: the one in view and both of its neighbours. */
const BLOCK = 150;
const DELAYS = { working: 700, idle: 3000 };

/** The lines around one line of a log, or its last ones, kept fresh. The earlier ones stay until the new ones come. */
export function useLines(id: string, around: number | 'end'): Resource<ResponseOf<'GET /api/runs/:id/log/lines'>> {
  const from = around === 'end' ? undefined : Math.max(0, Math.floor(around / BLOCK) - 1) * BLOCK + 1;
  const latest = useRef<ResponseOf<'GET /api/runs/:id/log/lines'>>(undefined);
  const resource = useApi('GET /api/runs/:id/log/lines', { id, query: { from, limit: 3 * BLOCK } }, delayAfter);
  latest.current = resource.data ?? latest.current;

  return { ...resource, data: latest.current };
}

/** A failed or interrupted run may be retried, and then prints more. */
function delayAfter({ status }: ResponseOf<'GET /api/runs/:id/log/lines'>): number {
  if (status === 'completed' || status === 'cancelled') return Number.POSITIVE_INFINITY;

  return hasEnded(status) ? DELAYS.idle : DELAYS.working;
}
