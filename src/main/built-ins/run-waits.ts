// Ending a run's wait from a terminal: a message for its callback, or the rest of its sleep.

import type { AppRuntime } from '../../app/runtime.ts';
import { CuecardError, messageOf, refuseInput } from '../../base/errors.ts';
import { listOf, quote } from '../../base/wording.ts';
import type { CommandIO } from '../../command/io.ts';
import { hasEnded, type Json, type Wait } from '../../run/model/record.ts';

type Console = Pick<CommandIO, 'success' | 'warn' | 'comment' | 'user'>;

export async function signalRun(
  runtime: AppRuntime,
  io: Console,
  { id, name, json = 'null' }: { id: string; name: string; json?: string | undefined },
): Promise<{ id: string; name: string; repeated: boolean }> {
  const message = parseMessage(json);
  const runs = await runtime.runs();
  const receipt = await runs.signal(id, { name }, message, io.user);
  const repeated = receipt === 'repeated';

  if (repeated) io.warn(`The callback ${quote(name)} has a message already, and keeps that one.`);
  else if (receipt === 'unchecked')
    io.warn(`Stored the message for ${quote(name)}. Its schema checks it when the run goes on.`);
  else io.success(`Sent the message to ${quote(name)}.`);
  await adviseIfUnattended(runtime, io, id);

  return { id, name, repeated };
}

export async function skipSleep(
  runtime: AppRuntime,
  io: Console,
  { id, name }: { id: string; name?: string | undefined },
): Promise<{ id: string; skipped: Wait[] }> {
  const runs = await runtime.runs();
  const { status, waits } = await runs.find(id);
  const sleeps = waits.filter(({ kind }) => kind === 'timer');
  const names = [...new Set(sleeps.map((sleep) => sleep.name))].map(quote);
  if (sleeps.length === 0)
    throw new CuecardError('wait_closed', `The run ${id} is ${status}, and has no sleep to skip.`);
  if (name === undefined && names.length > 1) refuseInput(`Say which sleep to skip: ${listOf(names, 'or')}.`);

  const skipped = sleeps.filter((sleep) => name === undefined || sleep.name === name || sleep.id === name);
  if (skipped.length === 0) refuseInput(`The run has no sleep ${quote(name)}. It has ${listOf(names, 'and')}.`);

  for (const sleep of skipped) {
    await runs.skip(id, sleep.id, io.user);
    io.success(`Skipped the rest of ${quote(sleep.label)}.`);
  }
  await adviseIfUnattended(runtime, io, id);

  return { id, skipped };
}

/** Says so if nothing is going to continue the run by itself. */
export async function adviseIfUnattended(runtime: AppRuntime, io: Pick<Console, 'comment'>, id: string): Promise<void> {
  const runs = await runtime.runs();
  const { status, holder } = await runs.find(id);
  if (holder || hasEnded(status) || (await runs.hasWorker())) return;

  io.comment(`No process has the run. Continue it with: ${runtime.commandLine('runs:resume', id)}`);
}

function parseMessage(json: string): Json {
  try {
    return JSON.parse(json) as Json;
  } catch (error) {
    return refuseInput(`The message is not JSON: ${messageOf(error)}. Put it in single quotes, as in '{"ok":true}'.`);
  }
}
