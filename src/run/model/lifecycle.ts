import { CuecardError, messageOf } from '../../base/errors.ts';
import type { Actor } from '../../command/actor.ts';
import type { InstanceCache } from '../../container/instance-cache.ts';
import type { Outcome } from './outcome.ts';
import type { Origin } from './record.ts';

/** The command that an event is about. */
export interface CommandEvent {
  command: string;
  /** Its arguments and options, by name. */
  input: Readonly<Record<string, unknown>>;
  user: Actor;
  origin: Origin;
  /** Undefined for a run without a record. In `command:starting`, it is the id that the run gets if it starts. */
  runId: string | undefined;
}

/** The events of an application, with what their listeners get. They fire for called commands too. */
export interface ApplicationEvents {
  /** Before anything runs or is recorded. `veto` stops the start, with a reason for the user. */
  'command:starting': CommandEvent & { veto(reason?: string): void };
  /** The command has ended, in whatever way. */
  'command:finished': CommandEvent & Pick<Outcome, 'status' | 'exitCode' | 'result'>;
  /** The command threw or exited with a non-zero code. `command:finished` follows. */
  'command:failed': CommandEvent & { error: unknown; exitCode: number };
  /** A step of a flow is entered, also when it is replayed. */
  'step:starting': CommandEvent & { step: string };
  'step:finished': CommandEvent & { step: string };
  /** The process got a signal while the command ran in it. */
  signal: CommandEvent & { signal: NodeJS.Signals };
}

export type EventName = keyof ApplicationEvents;
export type Listener<Name extends EventName> = (event: ApplicationEvents[Name]) => unknown;

export const EVENT_NAMES: readonly EventName[] = [
  'command:starting',
  'command:finished',
  'command:failed',
  'step:starting',
  'step:finished',
  'signal',
];

/** Listeners by event name, as a config has them. */
export type DeclaredListeners = { readonly [Name in EventName]?: Listener<Name> | readonly Listener<Name>[] };

/** The listeners of an application, or of one of its modules. */
export class Listeners {
  readonly module: string | undefined;

  readonly #byName = new Map<string, readonly Listener<never>[]>();

  constructor(declared: DeclaredListeners = {}, module?: string) {
    this.module = module;
    for (const [name, listeners] of Object.entries(declared)) this.#byName.set(name, [listeners ?? []].flat());
  }

  /** Adds a listener, and returns a function that removes it. */
  on<Name extends EventName>(name: Name, listener: Listener<Name>): () => void {
    this.#byName.set(name, [...this.of(name), listener]);

    return () => {
      const others = this.of(name).filter((each) => each !== listener);
      this.#byName.set(name, others);
    };
  }

  of<Name extends EventName>(name: Name): readonly Listener<Name>[] {
    return (this.#byName.get(name) ?? []) as readonly Listener<Name>[];
  }
}

/** Calls a listener in the scope of its module. Without a run's `services`, it gets instances of its own. */
type Caller = (
  owner: { module: string | undefined; title: string },
  call: () => unknown,
  services?: InstanceCache,
) => unknown;

/** Calls an application's listeners, one after another. */
export class Lifecycle {
  readonly #groups: readonly Listeners[];
  readonly #call: Caller;
  readonly #warn: (message: string) => void;

  constructor(groups: readonly Listeners[], call: Caller, warn: (message: string) => void) {
    this.#groups = groups;
    this.#call = call;
    this.#warn = warn;
  }

  /** Announces a start. Rejects if a listener vetoes it or throws. */
  async approveStart(event: CommandEvent, services?: InstanceCache): Promise<void> {
    let refusal: string | undefined;
    const veto = (reason?: string): void => {
      refusal = reason || `The application does not allow ${event.command} to start now.`;
    };

    for (const listener of this.#listenersOf('command:starting', services)) {
      await listener({ ...event, veto });
      if (refusal) throw new CuecardError('command_vetoed', refusal);
    }
  }

  /** Announces what listeners cannot change. An error in one becomes a warning. */
  async announce<Name extends EventName>(
    name: Name,
    event: ApplicationEvents[Name],
    services?: InstanceCache,
  ): Promise<void> {
    for (const listener of this.#listenersOf(name, services)) {
      try {
        await listener(event);
      } catch (error) {
        this.#warn(`A listener for ${name} failed: ${messageOf(error)}`);
      }
    }
  }

  async announceEnd(
    event: CommandEvent,
    { status, exitCode, result, error }: Outcome,
    services?: InstanceCache,
  ): Promise<void> {
    if (status === 'failed') await this.announce('command:failed', { ...event, error, exitCode }, services);
    await this.announce('command:finished', { ...event, status, exitCode, result }, services);
  }

  #listenersOf<Name extends EventName>(name: Name, services: InstanceCache | undefined): readonly Listener<Name>[] {
    return this.#groups.flatMap((group) =>
      group
        .of(name)
        .map(
          (listener) => (event) =>
            this.#call({ module: group.module, title: `a listener for ${name}` }, () => listener(event), services),
        ),
    );
  }
}
