import { messageOf } from '../base/errors.ts';
import type { ServiceKey } from './keys.ts';
import type { Binding } from './scope.ts';

/** A service that has been built, or that an async factory is still building. */
export interface Instance {
  value: unknown;
  /** Set until the async factory has finished. */
  pending?: Promise<void> | undefined;
  /** The unfinished services that its async factory waits for. */
  readonly waitsFor: Set<Instance>;
  readonly name: string;
  readonly isPerRun: boolean;
  /** Whether it, or any of its dependencies, has an async factory. */
  readonly isAsync: boolean;
  /** For a class without a provider: how its dependencies resolved. Scopes that resolve them alike share it. */
  readonly lookups: ReadonlyMap<ServiceKey, Binding | undefined>;
}

interface Disposal {
  name: string;
  dispose(): unknown;
}

const DISPOSAL_TIMEOUT = 5000;

/** The services of one lifetime: the application's, or a run's. */
export class InstanceCache {
  readonly #built = new Map<object, Instance[]>();
  readonly #disposals: Disposal[] = [];
  readonly #warn: (message: string) => void;
  #hasEnded = false;

  constructor(warn: (message: string) => void) {
    this.#warn = warn;
  }

  /** `source` is a binding, or a class that has none. */
  of(source: object): readonly Instance[] {
    return this.#built.get(source) ?? [];
  }

  add(source: object, instance: Instance): void {
    this.#built.set(source, [...this.of(source), instance]);
  }

  forget(source: object): void {
    this.#built.delete(source);
  }

  /** Registers a disposal. If the lifetime ended while the service was being built, it runs at once. */
  disposeLater(disposal: Disposal): void {
    if (this.#hasEnded) void this.#dispose(disposal);
    else this.#disposals.push(disposal);
  }

  /** Disposes of the services, newest first. A failure is only a warning, so the others are still disposed of. */
  async end(): Promise<void> {
    this.#hasEnded = true;
    for (const disposal of this.#disposals.splice(0).reverse()) await this.#dispose(disposal);
  }

  async #dispose({ name, dispose }: Disposal): Promise<void> {
    let timer: NodeJS.Timeout | undefined;
    const overdue = new Promise((_, reject) => {
      timer = setTimeout(
        () => reject(new Error(`It took more than ${DISPOSAL_TIMEOUT / 1000} seconds.`)),
        DISPOSAL_TIMEOUT,
      );
    });

    try {
      await Promise.race([dispose(), overdue]);
    } catch (error) {
      this.#warn(`Disposing of ${name} failed: ${messageOf(error)}`);
    } finally {
      clearTimeout(timer);
    }
  }
}
