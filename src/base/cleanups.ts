// The cleanup programs under way in this process. A server lets them finish after their run has ended, so a command line
// waits for them before it exits.

const underWay = new Set<Promise<unknown>>();

export function asCleanup<Result>(work: Promise<Result>): Promise<Result> {
  const ended: Promise<unknown> = work.catch(() => {}).finally(() => underWay.delete(ended));
  underWay.add(ended);

  return work;
}

export function isCleaningUp(): boolean {
  return underWay.size > 0;
}

/** Also waits for those that start as soon as one has ended, as the next line of a `finally` block does. */
export async function finishCleanups(): Promise<void> {
  while (isCleaningUp()) {
    await Promise.all(underWay);
    await new Promise(setImmediate);
  }
}
