import type { SignalListener } from '../../command/session.ts';

interface Trap {
  signal: NodeJS.Signals;
  listener: SignalListener;
}

/** The signals that a run's commands handle themselves. The command line, which owns the process, calls them. */
export class SignalHandlers {
  /** Told of each signal that is trapped, so that the process can listen for it. */
  onTrap: ((signal: NodeJS.Signals) => void) | undefined;

  readonly #traps = new Set<Trap>();

  add(signal: NodeJS.Signals, listener: SignalListener): () => void {
    const trap = { signal, listener };
    this.onTrap?.(signal);
    this.#traps.add(trap);

    return () => this.#traps.delete(trap);
  }

  listenersFor(signal: NodeJS.Signals): SignalListener[] {
    return [...this.#traps].filter((trap) => trap.signal === signal).map((trap) => trap.listener);
  }
}
