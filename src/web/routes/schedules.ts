import { ADMIN } from '../../command/roles.ts';
import type { Access } from '../access/access.ts';
import type { SchedulesResponse } from '../responses.ts';
import type { Routes, Site } from '../site.ts';

const ROUTE = 'GET /api/schedules';

export function addScheduleRoutes(routes: Routes, { runtime }: Site): void {
  routes.get('/api/schedules', async (context) => {
    const access = context.get('access');
    await access.open(ROUTE, [ADMIN]);

    const { standingOf } = await import('../../schedule/standing.ts');
    return context.json({
      schedules: await standingOf(runtime, (runs) => access.only('read', runs)),
    } satisfies SchedulesResponse);
  });
}

/** Whether there are schedules that this user may see. */
export async function showsSchedules({ runtime, visit }: Site, access: Access): Promise<boolean> {
  return !visit && Boolean(runtime.config.schedule?.length) && access.mayOpen(ROUTE, [ADMIN]);
}
