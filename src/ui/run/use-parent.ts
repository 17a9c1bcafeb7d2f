import type { UserRun } from '../../access/access.ts';
import { call } from '../api/client.ts';
import { type Resource, useResource } from '../hooks/use-resource.ts';
import { canGoOn } from './permissions.ts';

const REFRESH_INTERVAL = 10_000;

/** The run that started this one. It has an error if that is gone, or is not for this user to read. */
export function useParent(run: UserRun | undefined): Resource<UserRun | undefined> {
  const id = run?.parentId;

  return useResource(
    `parent ${id ?? ''}`,
    async () => (id ? call('GET /api/runs/:id', { id }) : undefined),
    (parent) => (parent && canGoOn(parent) ? REFRESH_INTERVAL : Number.POSITIVE_INFINITY),
  );
}
