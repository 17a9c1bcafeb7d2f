// Continuing a recorded run at the terminal. The built-in command ends as the run does.

import type { AppRuntime } from '../../app/runtime.ts';
import { CuecardError } from '../../base/errors.ts';
import { textEvent } from '../../output/events.ts';
import { type ClientSession, currentInvocation, type ExecutionContext, followRun } from '../../run/index.ts';
import type { Outcome } from '../../run/model/outcome.ts';

export async function resumeRun(runtime: AppRuntime, id: string, { here }: { here: boolean }): Promise<unknown> {
  return adopt(currentInvocation().context, await continueRun(runtime, id, here));
}

/** Runs an open run here, or follows it while another process holds it, until it ends or is left waiting. */
export async function continueRun(runtime: AppRuntime, id: string, here: boolean): Promise<Outcome> {
  const outer = currentInvocation().context;
  const client = clientOf(outer, here);
  const { frontEnd } = client;
  const runs = await runtime.runs();

  for (;;) {
    const execution = await runs.resume(id, client);
    if (execution) return outer.cancellation.awaitChild(execution);
    if (!frontEnd) throw new CuecardError('run_conflict', `The run ${id} is open in another process.`);

    const outcome = await followRun(runs, id, { ...client, frontEnd }, outer.cancellation.signal);
    if (outcome) return outcome;

    frontEnd.emit(
      textEvent('stderr', 'The process that held the run has let go of it, so it continues here.\n', 'comment'),
    );
  }
}

export async function retryRun(
  runtime: AppRuntime,
  id: string,
  { fresh, reuse, here }: { fresh: boolean; reuse: boolean; here: boolean },
): Promise<unknown> {
  const outer = currentInvocation().context;
  const runs = await runtime.runs();
  const run = await runs.get(id);
  const rejection = await runs.standingRejection(run);
  const isInStep = rejection?.step === run.failedAtStep;

  if (rejection && !(fresh && isInStep)) {
    const way = isInStep ? runtime.commandLine('runs:retry', id, '--fresh') : runtime.commandLine(run.command);
    const note = `The rejection by ${rejection.by.name} stands, as the run has acted on it. To ask again: ${way}\n`;
    outer.client.frontEnd?.emit(textEvent('stderr', note, 'comment'));
  }

  if (reuse) await runs.trustResults(id, outer.client.user);
  const execution = await runs.retry(id, clientOf(outer, here), fresh);

  return adopt(outer, await outer.cancellation.awaitChild(execution));
}

function clientOf({ client }: ExecutionContext, staysHere: boolean): ClientSession {
  return staysHere ? { ...client, enterDirectory: undefined, staysHere } : client;
}

function adopt(outer: ExecutionContext, outcome: Outcome): unknown {
  if (outcome.status === 'completed') return outcome.result;

  // A signal stops a follower itself, but what is reported must be what became of the run.
  if (outer.cancellation.outcome) outer.cancellation.outcome = outcome;
  return outer.cancellation.halt(outcome);
}
