import { setImmediate as nextTurn } from 'node:timers/promises';

/** Walks a list of runs a page at a time, newest first. Other work gets a turn between two pages. */
export async function* inPages<Run extends { id: string }>(
  limit: number,
  read: (page: { before: string | undefined; limit: number }) => Promise<Run[]>,
): AsyncGenerator<Run[]> {
  let before: string | undefined;

  for (;;) {
    const page = await read({ before, limit });
    yield page;
    if (page.length < limit) return;

    before = page.at(-1)?.id;
    await nextTurn();
  }
}
