// The handlers of commands that are declared wholly in a config. They need know nothing of Cuecard but `io`.

import { CuecardError } from '../../base/errors.ts';
import { withHandler } from '../../command/define.ts';
import type { CommandSource } from '../../command/definition.ts';
import { CommandIO } from '../../command/io.ts';
import { isCommandSource } from '../../command/load.ts';
import { injectAsync } from '../../container/inject.ts';
import { token } from '../../container/keys.ts';
import { currentInvocation } from '../../run/index.ts';
import type { Handler, HandlerSources } from '../config/config.ts';

/** `Command` instances that have run. Each is bound to its run, so it cannot be reused. */
const usedCommands = new WeakSet<object>();

/** A command that gets its handler when it runs. `name` is for messages. */
export function commandFor(name: string, sources: Partial<HandlerSources>): CommandSource {
  if (isCommandSource(sources.class)) return sources.class;

  return withHandler({}, async (io: CommandIO) => {
    const refuse = (problem: string): never => {
      throw new CuecardError('command_broken', `The handler of ${name} ${problem}`);
    };

    if (sources.factory?.length)
      refuse('comes from a factory, which gets no parameters. Give a function of io as "instance".');

    const handler = (await obtain(sources)) as Handler | undefined;
    if (typeof handler === 'function') return handler(io);
    if (typeof handler?.handle !== 'function') return refuse('is neither a function nor an object with handle().');
    if (handler instanceof CommandIO && usedCommands.has(handler))
      refuse('extends Command, so it cannot be shared between runs. Have a new one made each time.');
    usedCommands.add(handler);

    return handler.handle(io);
  });
}

async function obtain({ class: Class, instance, factory, service }: Partial<HandlerSources>): Promise<unknown> {
  if (service) return injectAsync(typeof service === 'string' ? token(service) : service);
  if (instance) return instance;

  const { injector } = currentInvocation();
  const { value } = await injector.construct(() => (factory ? factory() : new (Class as new () => unknown)()));

  return value;
}
