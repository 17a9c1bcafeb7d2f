import { createHash } from 'node:crypto';
import { CuecardError } from '../../base/errors.ts';
import { newRunId } from '../../base/ids.ts';
import { toJson } from '../../base/json.ts';
import type { LoadedCommand } from '../../command/load.ts';
import { resolveInput, secretInputs, valuesByName } from '../../command/resolve.ts';
import type { StartedRun, StartRequest } from '../../command/runbook.ts';
import { textEvent } from '../../output/events.ts';
import type { Parent } from '../journal/recorder.ts';
import { identityOf } from '../model/people.ts';
import { runEffect } from './effects/effect.ts';
import type { ClientSession, QueuedStart, RunHost } from './host.ts';
import type { ReplayScope } from './replay-scope.ts';
import { passOn } from './store-failure.ts';

const DEEPEST = 32;

/** Who starts a run, and from which other. */
export interface Starter extends Pick<ClientSession, 'user' | 'origin' | 'baseUrl'> {
  parent?: Parent | undefined;
  caller?: LoadedCommand | undefined;
  secrets?: unknown;
}

export function starterIn({ owner }: ReplayScope): Starter {
  const { starter, recorder, address, unrecordedSecrets } = owner.context;

  return {
    user: starter.user,
    origin: starter.origin,
    baseUrl: address.baseUrl,
    parent: recorder.asParent,
    caller: owner.command,
    secrets: recorder.waits?.secrets ?? [unrecordedSecrets, secretInputs(owner.command, owner.input)],
  };
}

/** Puts a run in the queue, unless one with that key has been started. */
export async function queueRun(
  host: RunHost,
  { command: name, input, delay }: StartRequest,
  { parent, caller, secrets, ...client }: Starter,
  { id = newRunId(), idempotencyKey }: Pick<QueuedStart, 'id' | 'idempotencyKey'>,
): Promise<StartedRun & { isServed: boolean }> {
  if (parent && parent.depth >= DEEPEST)
    throw new CuecardError('call_too_deep', `Runs are nested more than ${DEEPEST} deep. Does ${name} start itself?`);

  const command = await host.findCommand(name, caller);
  const launch = {
    command,
    client,
    input: await resolveInput(command, valuesByName(command, input), { env: host.env }),
  };

  return (await host.runs()).children.queue({ launch, id, idempotencyKey, delay, parent, secrets });
}

/** A key is scoped to its user, as in the HTTP API. */
export function scopedKey({ user }: Pick<Starter, 'user'>, key: string): string {
  return createHash('sha256')
    .update(JSON.stringify(['start', identityOf(user), key]))
    .digest('base64url');
}

/** Starts a run from a step. Its key makes that safe to repeat, so a crash at any point leaves one run. */
export function startOnceIn(scope: ReplayScope, request: StartRequest): Promise<StartedRun> {
  const { owner } = scope;
  const operation = scope.nextOperation(
    'start',
    JSON.stringify([request.command, toJson(request.input), request.idempotencyKey]),
  );

  async function perform(): Promise<StartedRun> {
    const inherited = starterIn(scope);
    const starter = { ...inherited, user: request.user ?? inherited.user };
    const idempotencyKey = scopedKey(
      starter,
      request.idempotencyKey ?? scope.recorder.effects.idempotencyKeyOf(operation),
    );
    const { isServed, ...run } = await queueRun(owner.context.host, request, starter, { idempotencyKey }).catch(
      (error: unknown) => passOn(owner.context, error),
    );
    const advice = `${request.command} is queued, and no server or worker is up. Start one, or run: ${owner.context.host.commandLine('runs:resume', run.id)}\n`;

    if (!isServed) owner.show(textEvent('stderr', advice, 'warning'));
    return run;
  }

  return runEffect(scope, operation, { title: `The start of ${request.command}`, perform });
}
