import { type AppStartOptions, findRunbook, type StartedRun, startRequest } from '../command/runbook.ts';
import { findInvocation, queueRun, scopedKey } from '../run/index.ts';
import type { AppRuntime } from './runtime.ts';
import { systemUser } from './system-user.ts';

/** `app.start()`. Inside one of the application's own runs it is `startRun()`, so that a replay does not repeat it. */
export async function start(
  runtime: AppRuntime,
  command: string,
  input: Readonly<Record<string, unknown>>,
  options: AppStartOptions,
): Promise<StartedRun> {
  const request = startRequest('app.start()', command, input, options);
  const runbook = findInvocation()?.context.host === runtime ? findRunbook() : undefined;
  if (runbook) return runbook.start(request);

  const starter = { user: request.user ?? systemUser(), origin: 'terminal' } as const;
  const idempotencyKey = request.idempotencyKey === undefined ? null : scopedKey(starter, request.idempotencyKey);
  const { id, url } = await queueRun(runtime, request, starter, { idempotencyKey });

  return { id, url };
}
