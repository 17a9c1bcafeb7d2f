import { executionAsyncResource } from 'node:async_hooks';
import { outsideRun } from '../../../base/context.ts';
import type { Verbosity } from '../../../command/session.ts';
import { type OutputEvent, streamOf } from '../../../output/events.ts';
import { plainText } from '../../../output/plain.ts';
import { captured } from '../../model/masking/captured.ts';
import type { ReplayScope } from '../replay-scope.ts';

/** What Node calls the handles of connections. */
const CONNECTIONS = ['TCP', 'TLSWrap', 'Pipe', 'Socket', 'TLSSocket'];

/**
 * Takes what `info()`, `table()` and the rest show in the context of a run that only waits. From a connection's callback,
 * it is taken for another run's. Anything else stays, as it may be work that goes on beside the prompt.
 */
export function emitWhileWaiting(scope: ReplayScope, event: OutputEvent, level: Verbosity): void {
  const isFromConnection = CONNECTIONS.includes(executionAsyncResource().constructor?.name);
  if (!isFromConnection || event.kind === 'activity') {
    scope.emit(captured(event), level);
    return;
  }

  const text = scope.owner.context.recorder.maskCaptured(plainText(event));
  outsideRun(() => process[streamOf(event)].write(text));
}
