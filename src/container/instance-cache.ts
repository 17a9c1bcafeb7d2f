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
  /** Whether an async factory makes it, or something that it needs. */
  readonly isAsync: boolean;
  /** For a class without a provider: what each of its needs resolved to. It is shared wherever that is the same. */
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

  /** A service that is finished only after its lifetime is disposed of at once. */
  disposeLater(disposal: Disposal): void {
    if (this.#hasEnded) void this.#dispose(disposal);
    else this.#disposals.push(disposal);
  }

  /** Disposes of the services, the last finished first. A failure is a warning, and stops no other. */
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
