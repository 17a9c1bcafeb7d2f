/** A command that servers and workers start by the clock. */
export interface ScheduleConfig {
  command: string;
  /** Five fields from the minute to the weekday, six with the second first, or a name such as `@daily`. */
  cron: string;
  /** Such as `Europe/Berlin`. UTC by default, whatever the machine's zone is. */
  timeZone?: string | undefined;
  /** Tells two schedules of one command apart. The command's name by default. */
  name?: string;
  /** Arguments and options, by name. */
  input?: Readonly<Record<string, unknown>>;
  /** Answers by the name of their prompt. Other prompts take their default, or wait for a person. */
  answers?: Readonly<Record<string, unknown>>;
  /** What a tick does while the last run has not ended. `skip` by default. */
  overlap?: 'skip' | 'allow';
  /** What becomes of ticks that pass while no process is up. With `once`, one run makes up for all. `skip` by default. */
  missed?: 'skip' | 'once';
}
