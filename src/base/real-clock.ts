import type { Clock } from './clock.ts';

/** Timers stand still while the machine is suspended, so the time of day is read again this often. */
const LONGEST_STRETCH = 5000;

export const realClock: Clock = {
  now: () => Date.now(),

  at(time, callback) {
    const arm = (): NodeJS.Timeout => setTimeout(check, Math.min(Math.max(time - Date.now(), 0), LONGEST_STRETCH));
    let timer = arm();

    function check(): void {
      if (Date.now() >= time) callback();
      else timer = arm();
    }

    return () => clearTimeout(timer);
  },
};
