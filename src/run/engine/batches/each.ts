import { CuecardError } from '../../../base/errors.ts';
import { quote } from '../../../base/wording.ts';
import type { EachReport, EachRequest } from '../../../command/each.ts';
import { textEvent } from '../../../output/events.ts';
import { kindOf, WORK } from '../../journal/entries.ts';
import { readResult } from '../../journal/operation-result.ts';
import { assertSafeToPerform } from '../effects/effect.ts';
import { beforeNewWork } from '../effects/new-work.ts';
import type { ReplayScope } from '../replay-scope.ts';
import { interruptIfOutage, passOn } from '../store-failure.ts';
import { assertMayWait, needsRecord } from '../waits/watcher.ts';
import { MemoryBatch } from './memory-batch.ts';
import { Report } from './report.ts';
import { BatchRunner } from './runner.ts';
import { assertDistinctKeys } from './source.ts';

export function runEach(scope: ReplayScope, request: EachRequest): Promise<EachReport<unknown>> {
  return runOrReplay(scope, request).catch((error: unknown) => passOn(scope.owner.context, error));
}

/** Runs a batch, or replays its report. One with failed items counts as failed, so that a retry runs those again. */
async function runOrReplay(scope: ReplayScope, request: EachRequest): Promise<EachReport<unknown>> {
  const { name, label, children } = request;
  const { recorder, replay, cancellation, waits, host, starter } = scope.owner.context;
  const title = `each(${quote(name)})`;

  assertMayWait(scope, title);
  if (scope.isInItem)
    throw new CuecardError(
      'batch_invalid',
      `${title} is inside an item of another each(). Move it into a command, and give that to the outer one.`,
    );
  if (children && !recorder.runId) throw needsRecord(`${title} with a command`, recorder);

  const operation = scope.nextOperation('each', name);
  const { recorded } = operation;
  const store = recorder.batch?.(operation, { name, label, command: children?.command ?? null }) ?? new MemoryBatch();
  const report = new Report(title, store);

  await cancellation.throwIfStopped();
  if (scope.unawaited.hasPrompt) await scope.unawaited.refusePrompt(scope.owner.title);
  if (recorded?.result) {
    await replay.turnOf(recorded.result.order);
    await cancellation.throwIfStopped();
    return report.with(readResult(recorded.result) as Counts);
  }

  // A replay that is only to be stopped goes on into the items that wait, so that their `finally` blocks run.
  const hasWaitingItems =
    cancellation.pending && !children && (await store.list({ statuses: ['waiting'], limit: 1 })).length > 0;
  if (!hasWaitingItems) await beforeNewWork(scope, recorded !== undefined);
  await assertSafeToPerform(scope, operation, title);
  if (Array.isArray(request.source)) assertDistinctKeys(request, request.source);
  scope.endReplay();

  const isAgain = (recorded?.isRetried || recorded?.isRedone) && store.summary.failed > 0;
  if (isAgain && scope.unreachedResults.some((key) => WORK.includes(kindOf(key)))) {
    const warning = `The failed items of ${label} run again. Other work that this step has done does not, so its results may be from before.\n`;
    scope.owner.show(textEvent('stderr', warning, 'warning'));
  }

  // The children of a batch that was taken back must not work beside those of its successor.
  const batches = recorded || !children ? [] : recorder.row.batches.filter(({ state }) => state === 'replaced');
  if (batches.length > 0) await (await host.runs()).children.cancelAll(recorder.runId ?? '', starter.user, { batches });

  const { error, ...counts } = await new BatchRunner(scope, operation, request, store, report).run();
  if (interruptIfOutage(scope.owner.context, error)) throw error;

  const turn = waits.takeTurn();

  try {
    const settled = error === undefined ? { value: counts, failed: counts.failed > 0 } : { error, failed: true };
    await recorder.effects.end(operation, { title, ...settled });
    await turn.ready;
    await new Promise(setImmediate);
  } finally {
    turn.end();
  }

  if (error !== undefined) throw error;
  return report.with(counts);
}

type Counts = Pick<EachReport<unknown>, 'done' | 'failed'>;
