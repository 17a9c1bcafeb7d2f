import type { CallbackRow } from './store.ts';

/** How many callbacks that are no longer open a run remembers. */
const MAX_REMEMBERED = 100;

/** A run's callbacks, with one added or changed. */
export function withCallback(callbacks: readonly CallbackRow[], callback: CallbackRow): CallbackRow[] {
  return withinLimit([...callbacks.filter(({ id }) => id !== callback.id), callback]);
}

/** Closes the open callbacks that `isLost` picks. Gives the same list if there are none. */
export function withClosed(callbacks: CallbackRow[], isLost: (id: string) => boolean = () => true): CallbackRow[] {
  const closes = ({ id, state }: CallbackRow): boolean => state === 'open' && isLost(id);
  if (!callbacks.some(closes)) return callbacks;

  return withinLimit(callbacks.map((each) => (closes(each) ? { ...each, state: 'closed' } : each)));
}

function withinLimit(callbacks: CallbackRow[]): CallbackRow[] {
  const forgotten = new Set(callbacks.filter(({ state }) => state !== 'open').slice(0, -MAX_REMEMBERED));

  return callbacks.filter((each) => !forgotten.has(each));
}
