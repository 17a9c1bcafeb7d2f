import type { InjectingChannel } from '../container/inject.ts';
import type { InstanceCache } from '../container/instance-cache.ts';
import { Resolver } from '../container/resolver.ts';
import { type Channel, currentChannel, withChannel } from '../output/channel.ts';
import type { RunHost } from '../run/index.ts';

/** Identifies a hook. `module` selects the scope that it injects from, and `title` names it in injection errors. */
export interface Owner {
  module?: string | undefined;
  title: string;
  /** Receives the hook's output. By default, that goes to the caller's channel. */
  emit?: Channel['emit'];
}

type Host = Pick<RunHost, 'container' | 'styles' | 'address'>;

/** Runs user code outside any command, such as a listener or a boot hook, with `inject()` and output available. */
export class Hooks {
  readonly #host: Host;

  constructor(host: Host) {
    this.#host = host;
  }

  /** Runs a hook that may inject the services that last as long as the application, and those of a run if they are given. */
  run<Result>(owner: Owner, work: () => Result, services?: InstanceCache): Result {
    return withChannel(this.#channelFor(owner, services), work);
  }

  /** Runs a hook with its own instances of per-run services, and disposes of them afterwards. */
  async runAlone<Result>(owner: Owner, work: () => Result): Promise<Awaited<Result>> {
    const services = this.#host.container.openLifetime();

    try {
      return await this.run(owner, work, services);
    } finally {
      await services.end();
    }
  }

  #channelFor({ module, title, emit }: Owner, runInstances?: InstanceCache): InjectingChannel {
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
