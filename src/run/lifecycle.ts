import type { Actor } from '../command/actor.ts';
import { CuecardError, messageOf } from '../errors.ts';
import type { Outcome } from './outcome.ts';
import type { Origin } from './record.ts';

/** The command that an event is about. */
export interface CommandEvent {
  command: string;
  /** Its arguments and options, by name. */
  input: Readonly<Record<string, unknown>>;
  user: Actor;
  origin: Origin;
  /** The id of the recorded run, once there is one. */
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

/** Calls an application's listeners, one after another. */
export class Lifecycle {
  readonly #listeners = new Map<EventName, readonly Listener<never>[]>();
  readonly #warn: (message: string) => void;

  constructor(warn: (message: string) => void) {
    this.#warn = warn;
  }

  /** Adds a listener, and returns a function that removes it. */
  on<Name extends EventName>(name: Name, listener: Listener<Name>): () => void {
    this.#listeners.set(name, [...this.#listenersOf(name), listener]);

    return () => {
      const others = this.#listenersOf(name).filter((each) => each !== listener);
      this.#listeners.set(name, others);
    };
  }

  /** Announces a start. Rejects if a listener vetoes it or throws. */
  async approveStart(event: CommandEvent): Promise<void> {
    let refusal: string | undefined;
    const veto = (reason?: string): void => {
      refusal = reason || `The application does not allow ${event.command} to start now.`;
    };

    for (const listener of this.#listenersOf('command:starting')) {
      await listener({ ...event, veto });
      if (refusal) throw new CuecardError('command_vetoed', refusal);
    }
  }

  /** Announces what listeners cannot change. An error in one becomes a warning. */
  async announce<Name extends EventName>(name: Name, event: ApplicationEvents[Name]): Promise<void> {
    for (const listener of this.#listenersOf(name)) {
      try {
        await listener(event);
      } catch (error) {
        this.#warn(`A listener for ${name} failed: ${messageOf(error)}`);
      }
    }
  }

  async announceEnd(event: CommandEvent, { status, exitCode, result, error }: Outcome): Promise<void> {
    if (status === 'failed') await this.announce('command:failed', { ...event, error, exitCode });
    await this.announce('command:finished', { ...event, status, exitCode, result });
  }

  #listenersOf<Name extends EventName>(name: Name): readonly Listener<Name>[] {
    return (this.#listeners.get(name) ?? []) as readonly Listener<Name>[];
  }
}
