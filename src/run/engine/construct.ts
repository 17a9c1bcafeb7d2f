import { withChannel } from '../../output/channel.ts';
import { internalsOf } from './internals.ts';
import type { CommandInvocation } from './invocation.ts';

/** Constructs a frame's command, once all the services that it injects are ready. */
export async function constructCommand(frame: CommandInvocation): Promise<object> {
  await internalsOf(frame.command.source).loadSteps?.(frame.execution.host);

  const Source = frame.command.source as unknown as new () => object;
  const { value: instance, injected } = await frame.injector.construct(() =>
    withChannel(frame.section, () => new Source()),
  );

  for (const [name, value] of Object.entries(instance)) if (injected.has(value)) leaveOutOfState(instance, name, value);

  return instance;
}

/** A field may only happen to equal an injected number or text, so it is state again once it gets another value. */
function leaveOutOfState(instance: object, name: string, injected: unknown): void {
  Object.defineProperty(instance, name, {
    enumerable: false,
    get: () => injected,
    set(value: unknown) {
      if (value !== injected) Object.defineProperty(instance, name, { value, enumerable: true, writable: true });
    },
  });
}
