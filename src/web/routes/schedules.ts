import type { Access } from '../../access/access.ts';
import { ADMIN } from '../../command/roles.ts';
import type { SchedulesResponse } from '../responses.ts';
import type { Routes, Site } from '../site.ts';

const ROUTE = 'GET /api/schedules';

export function addScheduleRoutes(routes: Routes, { runtime }: Site): void {
  routes.get('/api/schedules', async (context) => {
    const access = context.get('access');
    await access.assertOpen(ROUTE, [ADMIN]);

    const { scheduleStatuses } = await import('../../schedule/status.ts');
    return context.json({
      schedules: await scheduleStatuses(runtime, (runs) => access.filter('read', runs)),
    } satisfies SchedulesResponse);
  });
}

/** Whether there are schedules that this user may see. */
export async function showsSchedules({ runtime, guest }: Site, access: Access): Promise<boolean> {
  return !guest && Boolean(runtime.config.schedule?.length) && access.mayOpen(ROUTE, [ADMIN]);
}
