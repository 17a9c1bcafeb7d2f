import type { InjectingChannel } from '../container/inject.ts';
import type { InstanceCache } from '../container/instance-cache.ts';
import { Resolver } from '../container/resolver.ts';
import { type Channel, currentChannel, withChannel } from '../output/channel.ts';
import type { RunHost } from '../run/index.ts';

/** Whose code it is: that of a module, or of the application, and what a chain of services calls it. */
export interface Owner {
  module?: string | undefined;
  title: string;
  /** Where its output goes, if not where its caller's does. */
  emit?: Channel['emit'];
}

type Host = Pick<RunHost, 'container' | 'styles' | 'address'>;

/** Runs an author's code that is not part of a command, so that it can inject services as a command does. */
export class Hooks {
  readonly #host: Host;

  constructor(host: Host) {
    this.#host = host;
  }

  /** With the services that last as long as the application. */
  run<Result>(owner: Owner, work: () => Result): Result {
    return withChannel(this.channelFor(owner), work);
  }

  /** As a run of its own would: services that last for one run are built for it, and disposed of after it. */
  async runAlone<Result>(owner: Owner, work: () => Result): Promise<Awaited<Result>> {
    const services = this.#host.container.openLifetime();

    try {
      return await withChannel(this.channelFor(owner, services), work);
    } finally {
      await services.end();
    }
  }

  channelFor({ module, title, emit }: Owner, runInstances?: InstanceCache): InjectingChannel {
    const { container, styles, address } = this.#host;
    const outer = currentChannel();

    return {
      styles,
      address: outer?.address ?? address,
      injector: new Resolver({ container, scope: container.scopeOf(module), title, runInstances }),
      emit: emit ?? ((event, level) => outer?.emit(event, level)),
    };
  }
}
