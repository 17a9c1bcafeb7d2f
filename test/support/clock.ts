// Clocks that a test moves, in place of waiting.
import fs from 'node:fs';
import path from 'node:path';
import { onTestFinished, vi } from 'vitest';
import { scratchFolder } from './project.ts';

/** Stops this process's timeouts and its steady clock until the test ends. Returns a function that moves both on. */
export function holdClock() {
  vi.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout', 'performance'] });
  const uptime = vi.spyOn(process, 'uptime').mockImplementation(() => performance.now() / 1000);
  onTestFinished(() => {
    uptime.mockRestore();
    vi.useRealTimers();
  });

  return (milliseconds) => vi.advanceTimersByTimeAsync(milliseconds);
}

/**
 * Stops `Date.now()` in the processes that a project starts from now on. Their timers go on, so they keep looking at
 * the clock. Returns a function that moves it on.
 */
export function holdClockOf(project) {
  const file = path.join(project.dir, 'clock');
  let now = Date.now();

  function advance(milliseconds) {
    now += milliseconds;
    fs.writeFileSync(`${file}.next`, String(now));
    fs.renameSync(`${file}.next`, file);
  }

  advance(0);
  project.write('clock.cjs', `Date.now = () => Number(require('node:fs').readFileSync(__dirname + '/clock', 'utf8'));`);
  project.env.NODE_OPTIONS = `--require ${file}.cjs`;

  return advance;
}

/** Lets a test skip time in the processes that are started with these `options`. Otherwise their clocks run as usual. */
export function injectClock() {
  const jumps = path.join(scratchFolder(), 'jumps');
  const preload = new URL(`jumping-clock.js?${new URLSearchParams({ jumps })}`, import.meta.url);
  const jump = (order) => fs.appendFileSync(jumps, `${JSON.stringify(order)}\n`);
  fs.writeFileSync(jumps, '');

  return {
    options: { env: { NODE_OPTIONS: `--import=${preload}` } },
    advance: (milliseconds) => jump({ by: milliseconds }),
    /** Advances as soon as the process has a timer of just that length, which it may not have set yet. */
    skipTimer: (milliseconds) => jump({ by: milliseconds, needsTimer: true }),
  };
}
