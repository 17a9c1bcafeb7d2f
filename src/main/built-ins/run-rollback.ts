// Cancelling a run, and rolling one back. Unlike `runs:resume`, these succeed when the run ends rolled back.

import type { AppRuntime } from '../../app/runtime.ts';
import type { CommandIO } from '../../command/io.ts';
import { currentInvocation } from '../../run/index.ts';
import { type Outcome, outcomeOfRow } from '../../run/model/outcome.ts';
import { hasEnded, isStopping, type RunRecord, troubleIn } from '../../run/model/record.ts';
import { continueRun } from './run-actions.ts';

type Console = Pick<CommandIO, 'success' | 'warn' | 'comment' | 'user'>;

export async function cancelRun(runtime: AppRuntime, io: Console, id: string): Promise<RunRecord> {
  const runs = await runtime.runs();
  await runs.cancel(id, io.user);

  const run = await runs.get(id);
  const trouble = troubleIn(run.error);
  io.success(`Cancelled the run ${id}.`);
  if (trouble) io.warn(trouble);

  if (isStopping(run)) io.comment(stillWorking(runtime, id));
  if (run.rollback === null) return run;
  if (run.rollback === 'available') {
    io.warn(`Nothing has been undone. Roll it back with: ${runtime.commandLine('runs:rollback', id)}`);
    return run;
  }
  if (run.rollback === 'running' && (await runs.hasWorker())) {
    io.comment(`A worker is rolling it back. Follow that with: ${runtime.commandLine('runs:resume', id)}`);
    return run;
  }

  return finishRollback(runtime, io, id, false);
}

export async function rollBackRun(
  runtime: AppRuntime,
  io: Console,
  id: string,
  { here }: { here: boolean },
): Promise<RunRecord> {
  const runs = await runtime.runs();
  if ((await runs.find(id)).rollback !== 'running') await runs.rollBack(id, io.user);

  return finishRollback(runtime, io, id, here);
}

export async function stopRollback(runtime: AppRuntime, io: Console, id: string): Promise<RunRecord> {
  const runs = await runtime.runs();
  await runs.stopRollback(id, io.user);

  const run = await runs.get(id);
  if (isStopping(run)) io.success(`Stopped the rollback of the run ${id}. ${stillWorking(runtime, id)}`);
  else if (run.rollback === 'done') io.warn(`The rollback of the run ${id} finished before it could be stopped.`);
  else
    io.success(`Stopped the rollback of the run ${id}. Go on with it by: ${runtime.commandLine('runs:rollback', id)}`);

  return run;
}

export async function dismissRollback(runtime: AppRuntime, io: Console, id: string): Promise<RunRecord> {
  const runs = await runtime.runs();
  await runs.dismissRollback(id, io.user);
  io.success(`Dismissed the rollback of the run ${id}. What it has not undone stays as it is.`);

  return runs.get(id);
}

function stillWorking(runtime: AppRuntime, id: string): string {
  return `The work under way has to end first. Follow that with: ${runtime.commandLine('runs:resume', id)}`;
}

async function finishRollback(runtime: AppRuntime, io: Console, id: string, here: boolean): Promise<RunRecord> {
  const runs = await runtime.runs();
  const outcome = await continueRun(runtime, id, here).catch(async (error: unknown): Promise<Outcome> => {
    // Another process may have got to the end first.
    const row = await runs.find(id);
    if (!hasEnded(row.status)) throw error;

    return outcomeOfRow(row);
  });
  if (outcome.rollback !== 'done') {
    const exitCode = outcome.rollback === 'failed' ? 1 : outcome.exitCode;
    return currentInvocation().context.cancellation.halt({ ...outcome, exitCode });
  }

  io.success(`Rolled back the run ${id}.`);
  return runs.get(id);
}
