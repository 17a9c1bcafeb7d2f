// Preloaded with --import by `injectClock` in clock.ts. The process's clock runs as usual, but jumps ahead for each line
// of the file that the query names, and the timers that are then due fire.
import { AsyncResource } from 'node:async_hooks';
import fs from 'node:fs';
import { syncBuiltinESMExports } from 'node:module';
import timers from 'node:timers';
import promises from 'node:timers/promises';

const file = new URL(import.meta.url).searchParams.get('jumps');
const real = { now: Date.now, uptime: process.uptime };
const pending = new Map();
let jumpsMade = 0;
let ahead = 0;

Date.now = () => real.now() + ahead;
process.uptime = () => real.uptime() + ahead / 1000;

function schedule(start, callback, delay = 0, ...values) {
  const fire = AsyncResource.bind(() => {
    if (start === timers.setInterval) pending.get(timer).due = Date.now() + delay;
    else clearTimeout(timer);
    callback(...values);
  });
  const timer = start(fire, delay);
  pending.set(timer, { fire, delay, due: Date.now() + delay });

  return timer;
}

globalThis.setTimeout = (...values) => schedule(timers.setTimeout, ...values);
globalThis.setInterval = (...values) => schedule(timers.setInterval, ...values);
globalThis.clearTimeout = (timer) => {
  pending.delete(timer);
  timers.clearTimeout(timer);
};
globalThis.clearInterval = globalThis.clearTimeout;

const realSleep = promises.setTimeout;
promises.setTimeout = (delay, value, options) =>
  new Promise((resolve, reject) => {
    const timer = setTimeout(resolve, delay, value);
    if (options?.ref === false) timer.unref();

    // Node's own function gives the right error for a signal that has aborted.
    const abort = () => {
      clearTimeout(timer);
      realSleep(0, value, options).catch(reject);
    };
    if (options?.signal?.aborted) abort();
    else options?.signal?.addEventListener('abort', abort, { once: true });
  });
syncBuiltinESMExports();

function jumpIfTold() {
  const line = fs.readFileSync(file, 'utf8').split('\n').slice(0, -1)[jumpsMade];
  if (!line) return;

  const { by, needsTimer } = JSON.parse(line);
  if (needsTimer && ![...pending.values()].some(({ delay }) => delay === by)) return;

  jumpsMade++;
  ahead += by;
  for (const [timer, { due, fire }] of [...pending].sort(([, one], [, other]) => one.due - other.due)) {
    if (due <= Date.now() && pending.has(timer)) fire();
  }
}

timers.setInterval(jumpIfTold, 10).unref();
