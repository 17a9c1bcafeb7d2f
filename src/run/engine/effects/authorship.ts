// Tells a state's tracker whose code is about to run, by the async context of each callback. The hook is on only while a
// once() of a recorded run is under way.
//
// The context of a promise, a timer or an AsyncResource is that of the code which waits for it. That of a socket or
// another handle is that of whoever opened it, which in a pool is anybody, so its callbacks and what they start are unknown.

import { AsyncResource, createHook, executionAsyncResource } from 'node:async_hooks';
import { runContext } from '../../../base/context.ts';
import type { Author, StateTracker } from '../../journal/state/tracker.ts';
import type { ExecutionContext } from '../context.ts';
import { ReplayScope } from '../replay-scope.ts';

/** The callback that is running. */
interface Turn {
  scope: ReplayScope | undefined;
  isCertain: boolean;
}

const NOBODY: Turn = { scope: undefined, isCertain: false };
/** The classes of timers, immediates and ticks, which Node does not export. */
const CERTAIN_RESOURCES = new Set(['Timeout', 'Immediate', 'Object']);

/** For each execution, its trackers with how many calls of once() need each. */
const followed = new WeakMap<ExecutionContext, Map<StateTracker, number>>();
const startedByUnknown = new WeakSet<object>();
/** The callbacks that the running one is nested in. */
const suspended: Turn[] = [];
let turn = NOBODY;
let users = 0;
/** The executions whose code has been handed an effect's result since the last timer, tick or event. */
const goingOn = new Set<ExecutionContext>();

const hook = createHook({
  init(_id, _type, _trigger, resource): void {
    if (!turn.isCertain && turn.scope && turn.scope === currentScope()) startedByUnknown.add(resource);
  },
  before(): void {
    const scope = currentScope();

    const resource = executionAsyncResource();
    if (goingOn.size > 0 && suspended.length === 0 && !(resource instanceof Promise)) goingOn.clear();

    suspended.push(turn);
    begin(scope && followed.has(scope.owner.context) ? { scope, isCertain: isCertain(resource) } : NOBODY);
  },
  after(): void {
    const outer = suspended.pop();
    if (outer && suspended.length > 0) begin(outer);
  },
});

/** Keeps a tracker informed until the returned function is called. */
export function followAuthors(context: ExecutionContext, tracker: StateTracker): () => void {
  const trackers = followed.get(context) ?? new Map<StateTracker, number>();
  followed.set(context, trackers.set(tracker, (trackers.get(tracker) ?? 0) + 1));
  if (users++ === 0) hook.enable();

  return () => {
    const left = (trackers.get(tracker) ?? 1) - 1;
    if (left > 0) trackers.set(tracker, left);
    else trackers.delete(tracker);
    if (--users > 0) return;

    hook.disable();
    suspended.length = 0;
    goingOn.clear();
    turn = NOBODY;
  };
}

/** Call it where the function of a once() begins, in the middle of another's callback. */
export function enterScope(scope: ReplayScope): void {
  goingOn.delete(scope.owner.context);
  begin({ scope, isCertain: true });
}

/** Call it when an effect's result is handed to the code that awaits it. */
export function noteResult(context: ExecutionContext): void {
  if (users > 0) goingOn.add(context);
}

function currentScope(): ReplayScope | undefined {
  const channel: { scope?: unknown } | undefined = runContext.getStore();

  return channel?.scope instanceof ReplayScope ? channel.scope : undefined;
}

function begin(next: Turn): void {
  const [last, context] = [turn.scope?.owner.context, next.scope?.owner.context];
  turn = next;

  if (last && last !== context) for (const tracker of followed.get(last)?.keys() ?? []) tracker.passTo('unknown');
  if (context) for (const tracker of followed.get(context)?.keys() ?? []) tracker.passTo(authorOf(next, tracker));
}

function authorOf({ scope, isCertain }: Turn, tracker: StateTracker): Author {
  for (let each = scope; each; each = each.parent) {
    if (tracker.isWatching(each.path)) return isCertain ? { key: each.path } : 'unknown';
    // Code that has outlived its once(), its step or its constructor may be a queue that now works for another.
    if (each.isClosed || (!each.parent && each !== each.owner.scope)) return 'unknown';
  }

  return scope && isCertain && goingOn.has(scope.owner.context) ? 'step' : 'aside';
}

function isCertain(resource: object): boolean {
  const keepsContext =
    resource instanceof Promise ||
    resource instanceof AsyncResource ||
    CERTAIN_RESOURCES.has(resource.constructor?.name);

  return keepsContext && !startedByUnknown.has(resource);
}
