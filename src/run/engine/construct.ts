import { internalsOf } from './internals.ts';
import type { CommandInvocation } from './invocation.ts';

/** Constructs a command, once all the services that it injects are ready. */
export async function constructCommand(invocation: CommandInvocation): Promise<object> {
  await internalsOf(invocation.command.source).loadSteps?.(invocation.context.host);

  const Source = invocation.command.source as unknown as new () => object;
  const { value: instance, injected } = await invocation.injector.construct(() =>
    invocation.scope.run(() => new Source()),
  );

  for (const [name, value] of Object.entries(instance)) if (injected.has(value)) leaveOutOfState(instance, name, value);

  return instance;
}

/** Services are not state. A field may equal an injected number or text by chance, so another value makes it state again. */
function leaveOutOfState(instance: object, name: string, injected: unknown): void {
  Object.defineProperty(instance, name, {
    enumerable: false,
    get: () => injected,
    set(value: unknown) {
      if (value !== injected) Object.defineProperty(instance, name, { value, enumerable: true, writable: true });
    },
  });
}
