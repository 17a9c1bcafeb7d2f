import type { AppRuntime } from '../../app/runtime.ts';
import { defineCommand } from '../../command/define.ts';
import type { CommandSource } from '../../command/definition.ts';
import { wantsResult } from '../../run/index.ts';
import type { ScheduleStatus } from '../../schedule/status.ts';

export function scheduleCommand(runtime: AppRuntime): CommandSource {
  return defineCommand({
    signature: 'schedule:list | List the schedules, with their next and last runs',
    help: 'Times are in the zone of each schedule. A web:serve or a runs:work must be up for them to start.',
    async handle(io) {
      const schedules = await (await import('../../schedule/status.ts')).scheduleStatuses(runtime);
      if (wantsResult()) return schedules;

      if (schedules.length > 0) io.table(['Schedule', 'When', 'Next', 'Last run'], schedules.map(rowOf));
      else io.comment('There are no schedules. Add them to "schedule" in the config.');

      return schedules;
    },
  });
}

function rowOf({ name, cron, timeZone, nextAt, lastRuns: [last], skipped }: ScheduleStatus): string[] {
  // Swedish writes dates and times as ISO 8601 does.
  const local = (time: string): string => new Date(time).toLocaleString('sv', { timeZone });
  const lines = [
    last ? `${local(last.startedAt)} ${last.status}` : 'None yet',
    ...(skipped && skipped.at > (last?.startedAt ?? '') ? [`${local(skipped.at)} skipped (${skipped.reason})`] : []),
  ];

  return [name, `${cron}\n${timeZone}`, nextAt ? local(nextAt) : 'Never', lines.join('\n')];
}
