import { secretInputs } from '../../command/resolve.ts';
import { Execution } from '../engine/execution.ts';
import type { ExecutionHandle, Launch, RunHost } from '../engine/host.ts';
import { captureProcess } from '../engine/process-capture.ts';
import { MemoryRecorder } from '../journal/memory-recorder.ts';

/** Begins a run whose journal stays in this process. It needs no worker, as no other process can ever hold it. */
export function startInMemory(host: RunHost, launch: Launch): ExecutionHandle {
  const { command, input, client } = launch;
  const { idempotent, rollback, back = false } = command.definition;
  const recorder = MemoryRecorder.start(
    {
      command: command.spec.name,
      origin: client.origin,
      createdBy: client.user,
      idempotent: idempotent === true,
      rollbackMode: rollback ? 'auto' : null,
    },
    back,
  );
  recorder.conceal([host.secrets, secretInputs(command, input)]);

  const execution = new Execution({
    host,
    launch,
    recorder,
    lock: undefined,
    replace: async (prepare) => (await prepare()).begin(),
  });

  // Without this, a replay would repeat what `console.log()` has printed, and `process.exit()` would skip a rollback.
  const release = client.processCapture && captureProcess();
  void execution.outcome.then(() => release?.());

  return execution.begin();
}
