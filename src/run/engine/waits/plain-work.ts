// After one of several waits has ended, the code may still want the others, as in `Promise.all`, or have gone on without
// them, as after a race. Nothing tells these apart but what it does next. Code that has gone on to work that is not
// recorded starts a timer or some I/O, and makes promises that stay pending. Until those have settled, or it awaits a
// prompt, a wait or an effect, it counts as working, so that nothing replays it unasked.
import { createHook } from 'node:async_hooks';
import { outsideRun, runContext } from '../../../base/context.ts';
import { liesIn } from '../../journal/entries.ts';
import type { ReplayScope } from '../replay-scope.ts';

/** In milliseconds. */
const CHECK_INTERVAL = 20;

/** Follows the code of a run, or of one of its items. */
class Probe {
  readonly pending = new Set<number>();
  hasIo = false;
  #stopWorking: (() => void) | undefined;
  readonly #scope: ReplayScope;

  constructor(scope: ReplayScope) {
    this.#scope = scope;
    outsideRun(() => setImmediate(() => this.#check()));
  }

  stop(): void {
    const owner = ownerOf(this.#scope);
    if (probes.get(owner) !== this) return;

    probes.delete(owner);
    for (const id of this.pending) byPromise.delete(id);
    if (probes.size === 0) hook.disable();
    this.#stopWorking?.();
  }

  #check(): void {
    const scope = this.#scope;
    const { waits, recorder, cancellation } = scope.owner.context;
    if (probes.get(ownerOf(scope)) !== this) return;

    if (!this.hasIo || this.pending.size === 0 || cancellation.isOver || !hasWaits(scope)) {
      this.stop();
      return;
    }

    outsideRun(() => setTimeout(() => this.#check(), CHECK_INTERVAL).unref());
    if (this.#stopWorking) return;

    const goOn = scope.noteWork();
    waits.plainWork.add(this);
    waits.noteChange();
    recorder.commit().catch(() => {});
    this.#stopWorking = () => {
      waits.plainWork.delete(this);
      goOn();
      waits.noteChange();
    };
  }
}

const probes = new Map<object, Probe>();
const byPromise = new Map<number, Probe>();

const hook = createHook({
  init(id, type): void {
    const scope = (runContext.getStore() as { scope?: ReplayScope } | undefined)?.scope;
    const probe = scope && probes.get(ownerOf(scope));
    if (!probe) return;

    probe.hasIo ||= type !== 'PROMISE';
    if (type !== 'PROMISE') return;

    probe.pending.add(id);
    byPromise.set(id, probe);
  },

  promiseResolve(id): void {
    byPromise.get(id)?.pending.delete(id);
    byPromise.delete(id);
  },
});

/** Call it as a value is handed to the code of a scope. */
export function watchForWork(scope: ReplayScope): void {
  if (!scope.owner.context.recorder.runId || !hasWaits(scope)) return;

  stopWatching(scope);
  probes.set(ownerOf(scope), new Probe(scope));
  hook.enable();
}

/** Call it when the code awaits something that the engine knows of. */
export function stopWatching(scope: ReplayScope): void {
  if (probes.size > 0) probes.get(ownerOf(scope))?.stop();
}

function ownerOf(scope: ReplayScope): object {
  return scope.item ?? scope.owner.context;
}

function hasWaits({ item, owner }: ReplayScope): boolean {
  const isOwn = (path = ''): boolean => !item || path === item.path || liesIn(path, item.path);

  return [...owner.context.waits].some(({ isOpen, scope }) => isOpen && isOwn(scope?.path));
}
