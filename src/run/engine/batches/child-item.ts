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

  await queueRun(scope.owner.context.host, request, starterIn(scope), { id, idempotencyKey: `child ${id}` });
}

/** Waits for an item's child run. Gives its result as the record has it, or throws. */
export async function awaitChild(scope: ReplayScope, { name }: EachRequest, { key, runId }: ItemRow): Promise<unknown> {
  const { owner } = scope;
  const { host, client, execution } = owner.context;
  const watcher = watcherOf(owner.context);
  const { children } = await host.runs();
  const id = runId ?? '';
  let ending: Ending | undefined;

  function end(settled: Pick<Ending, 'value' | 'error'>): void {
    ending = { title: 'The child run', at: watcher.clock.now(), ...settled };
    watcher.nudge();
  }

  async function watch(closed: AbortSignal): Promise<void> {
    const onStuck = (reason: CuecardError): void => {
      owner.show(textEvent('stderr', `${key}: ${reason.message}\n`, 'warning'));
      if (client.frontEnd && !client.frontEnd.interactive) void outsideRun(() => suspendWhenIdle(reason, closed));
    };

    try {
      const child = await children.watch(id, client, closed, onStuck);
      if (!closed.aborted)
        end(child?.status === 'completed' ? { value: child.result ?? undefined } : { error: failureOf(id, child) });
    } catch (error) {
      // That says nothing about the child, which goes on.
      if (hasCode(error, 'store_failed', 'holder_busy')) execution.stop(outcomeOf('interrupted', error));
      else end({ error });
    }
  }

  /** A script must not hang on what only a person can do. */
  async function suspendWhenIdle(reason: CuecardError, closed: AbortSignal): Promise<void> {
    while (!closed.aborted && !(execution.isIdle && children.isQuiet))
      await new Promise((resolve) => setTimeout(resolve, 50));
    if (!closed.aborted)
      execution.suspend(new CuecardError('interrupted', 'A child run needs a person.', { exitCode: reason.exitCode }));
  }

  const wait = { id, kind: 'children', name, label: key, until: null } as const;
  return watcher.wait({ wait, scope, ending: () => ending, onOpen: (closed) => void watch(closed) });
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
