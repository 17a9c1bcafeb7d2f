import { Cron } from 'croner';
import { messageOf } from '../base/errors.ts';
import { quote } from '../base/wording.ts';

export interface Timing {
  cron: string;
  timeZone: string;
}

/** The first tick after a moment. Null if there is none. */
export function nextTick({ cron, timeZone }: Timing, after: number): string | null {
  return new Cron(cron, { timezone: timeZone, mode: '5-or-6-parts' }).nextRun(new Date(after))?.toISOString() ?? null;
}

export function timingProblem(timing: Timing): string | undefined {
  const notCron = `${quote(timing.cron)} is not a cron expression such as "0 3 * * *"`;

  try {
    new Intl.DateTimeFormat('en', { timeZone: timing.timeZone });
  } catch {
    return `${quote(timing.timeZone)} is not a time zone. Use a name such as "Europe/Berlin".`;
  }

  // The library would read this as a single date.
  if (timing.cron.includes(':')) return `${notCron}.`;

  try {
    return void nextTick(timing, Date.now());
  } catch (error) {
    return `${notCron} (${messageOf(error).replace(/^CronPattern: |\.$/g, '')}).`;
  }
}
