import { refuseConfig, refuseIf } from '../app/config/check.ts';
import type { ScheduleConfig } from '../app/config/schedule-config.ts';
import { type KeyKinds, keyProblem } from '../base/keys.ts';
import { quote } from '../base/wording.ts';
import { nextTick, type Timing, timingProblem } from './timing.ts';

export type Schedule = Required<Omit<ScheduleConfig, keyof Timing>> & Timing;

const KEYS: KeyKinds<ScheduleConfig> = {
  command: ['string'],
  cron: ['string'],
  timeZone: ['string'],
  name: ['string'],
  input: ['object'],
  answers: ['object'],
  overlap: ['string'],
  missed: ['string'],
};
const MAX_SCHEDULES = 1000;
const LONGEST_NAME = 100;

/** Checks a config's schedules, and fills in their defaults. */
export function readSchedules(given: readonly ScheduleConfig[] = []): Schedule[] {
  if (given.length > MAX_SCHEDULES) refuseConfig(`"schedule" takes ${MAX_SCHEDULES} entries at most.`);
  const names = new Set<string>();

  return given.map((entry, index) => {
    const place = `schedule[${index}]`;
    refuseIf(keyProblem(entry, KEYS), place);

    const { command, cron, name = command, input = {}, answers = {}, overlap = 'skip', missed = 'skip' } = entry;
    const schedule = { command, cron, timeZone: entry.timeZone || 'UTC', name, input, answers, overlap, missed };
    refuseIf(problemOf(schedule), place);
    refuseIf(names.has(name) && `${quote(name)} is scheduled twice. Give each a "name" of its own.`, place);
    names.add(name);

    return schedule;
  });
}

function problemOf(schedule: Schedule): string | undefined {
  const { command, cron, name, overlap, missed } = schedule;
  if (!command || !cron) return 'it needs a "command" and a "cron", such as "0 3 * * *".';
  if (!name || name.length > LONGEST_NAME) return `"name" must have 1 to ${LONGEST_NAME} characters.`;
  if (!['skip', 'allow'].includes(overlap)) return `"overlap" must be "skip" or "allow", not ${quote(overlap)}.`;
  if (!['skip', 'once'].includes(missed)) return `"missed" must be "skip" or "once", not ${quote(missed)}.`;

  return timingProblem(schedule) ?? (nextTick(schedule, Date.now()) ? undefined : `${quote(cron)} never comes.`);
}
