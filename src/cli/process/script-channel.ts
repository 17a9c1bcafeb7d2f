import { CuecardError } from '../../base/errors.ts';
import { textEvent } from '../../output/events.ts';
import type { PromptChannel } from '../../prompt/request.ts';
import { processTerminal } from './terminal.ts';

const refusals = new WeakSet<object>();
const stopListeners = new Set<(reason: unknown) => void>();
const terminal = processTerminal();

/** Where prompts and output go outside any run, so that they work in a plain script. */
export const scriptChannel: PromptChannel = {
  emit: (event) => terminal.emit(event),

  // Ctrl-C at a spinner is thrown as it is at a prompt.
  onStop(listener) {
    if (stopListeners.size === 0) process.on('SIGINT', interrupt);
    stopListeners.add(listener);

    return () => {
      stopListeners.delete(listener);
      if (stopListeners.size === 0) process.off('SIGINT', interrupt);
    };
  },

  async ask(request) {
    const { askDirectly } = await import('../direct-channel.ts');

    try {
      return await askDirectly(request, terminal);
    } catch (error) {
      if (error instanceof CuecardError) endQuietlyIfUncaught(error);
      throw error;
    }
  },
};

function interrupt(): void {
  const error = new CuecardError('cancelled', 'Cancelled.');

  endQuietlyIfUncaught(error);
  for (const listener of stopListeners) listener(error);
}

/** Ctrl-C is thrown, so that `finally` blocks run. If nothing catches it, it ends the script without a stack trace. */
function endQuietlyIfUncaught(error: CuecardError): void {
  refusals.add(error);
  process.off('uncaughtExceptionMonitor', exitIfRefusal).on('uncaughtExceptionMonitor', exitIfRefusal);
}

function exitIfRefusal(error: Error): void {
  if (!refusals.has(error) || process.listenerCount('uncaughtException') > 0) return;

  const { code, message, exitCode } = error as CuecardError;
  terminal.emit(textEvent('stderr', `${message}\n`, code === 'cancelled' ? 'warning' : 'error'));
  process.exit(exitCode);
}
