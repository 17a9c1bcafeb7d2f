/** How often a change that another process made is looked for. */
const POLL_INTERVAL = 150;

/** Lets code wait for a run to change. */
export class Changes {
  readonly #waiters = new Map<string, Set<() => void>>();

  notify(id: string): void {
    for (const wake of this.#waiters.get(id) ?? []) wake();
  }

  /** Resolves when the run may have changed: at once for a change in this process, else after a moment. */
  next(id: string): Promise<void> {
    const waiters = this.#waiters.get(id) ?? new Set();
    this.#waiters.set(id, waiters);

    return new Promise((resolve) => {
      const wake = (): void => {
        clearTimeout(timer);
        waiters.delete(wake);
        if (waiters.size === 0) this.#waiters.delete(id);
        resolve();
      };
      const timer = setTimeout(wake, POLL_INTERVAL);
      waiters.add(wake);
    });
  }
}
