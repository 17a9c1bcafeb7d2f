import { outsideRun } from '../../../base/context.ts';
import { CuecardError, hasCode } from '../../../base/errors.ts';
import type { EachRequest } from '../../../command/each.ts';
import { textEvent } from '../../../output/events.ts';
import type { ItemRow } from '../../model/items.ts';
import { outcomeOf } from '../../model/outcome.ts';
import type { RunRow } from '../../model/store.ts';
import type { ReplayScope } from '../replay-scope.ts';
import { queueRun, starterIn } from '../start-run.ts';
import { type Ending, watcherOf } from '../waits/watcher.ts';

/** The id of an item's child run is stored before the run is, so starting it again after a crash finds the same one. */
export async function startChild(
  scope: ReplayScope,
  { children }: EachRequest,
  value: unknown,
  id: string,
): Promise<void> {
  const request = { command: children?.command ?? '', input: (await children?.inputOf(value)) ?? {} };

  const { host, cancellation, recorder, starter } = scope.owner.context;

  await cancellation.throwIfStopped();
  await queueRun(host, request, starterIn(scope), { id, idempotencyKey: `child ${id}` });
  // The cancel may have looked for this child before it was stored.
  if (cancellation.outcome?.status === 'cancelled')
    await (await host.runs()).children.cancelAll(recorder.runId ?? '', cancellation.outcome.by ?? starter.user);
}

/** Waits for an item's child run. Gives its result as the record has it, or throws. */
export async function awaitChild(scope: ReplayScope, { name }: EachRequest, { key, runId }: ItemRow): Promise<unknown> {
  const { owner } = scope;
  const { host, client, execution } = owner.context;
  const watcher = watcherOf(owner.context);
  const { children } = await host.runs();
  const id = runId ?? '';
  let ending: Ending | undefined;
  let isKnown = false;

  function onOpen(): void {
    isKnown = true;
  }

  function end(settled: Pick<Ending, 'value' | 'error'>, time?: string | null): void {
    isKnown = true;
    ending = { title: 'The child run', at: time ? Date.parse(time) : watcher.clock.now(), ...settled };
    watcher.nudge();
  }

  async function watch(closed: AbortSignal): Promise<void> {
    const onStuck = (reason: CuecardError): void => {
      owner.show(textEvent('stderr', `${key}: ${reason.message}\n`, 'warning'));
      if (client.frontEnd && !client.frontEnd.interactive) void outsideRun(() => suspendWhenIdle(reason, closed));
    };

    try {
      const child = await children.watch(id, client, closed, { onOpen, onStuck });
      if (!closed.aborted)
        end(
          child?.status === 'completed' ? { value: child.result ?? undefined } : { error: failureOf(id, child) },
          child?.finishedAt,
        );
    } catch (error) {
      // That says nothing about the child, which goes on.
      if (hasCode(error, 'store_failed', 'holder_busy')) execution.stop(outcomeOf('interrupted', error));
      else end({ error });
    }
  }

  /** A script must not hang on what only a person can do. */
  async function suspendWhenIdle(reason: CuecardError, closed: AbortSignal): Promise<void> {
    while (!closed.aborted && !(execution.isIdle && children.isQuiet && !watcher.isBehind))
      await new Promise((resolve) => setTimeout(resolve, 50));
    if (!closed.aborted)
      execution.suspend(new CuecardError('interrupted', 'A child run needs a person.', { exitCode: reason.exitCode }));
  }

  const wait = { id, kind: 'children', name, label: key, until: null } as const;
  return watcher.wait({
    wait,
    scope,
    ending: () => ending,
    isKnown: () => isKnown,
    onOpen: (closed) => void watch(closed),
  });
}

function failureOf(id: string, child: RunRow | undefined): CuecardError {
  if (!child) return new CuecardError('run_not_found', `Its run ${id} has been deleted.`);

  const { status, error, rollbackError } = child;
  const rollback = rollbackError ? ` Its rollback has failed too: ${rollbackError.message}` : '';
  if (status === 'cancelled')
    return new CuecardError(
      'run_conflict',
      `Its run ${id} was cancelled.${error?.code === 'cancelled' ? '' : ` ${error?.message}`}${rollback}`,
    );

  return new CuecardError('call_failed', `${error?.message} (run ${id})${rollback}`);
}
