import { setImmediate as nextTurn } from 'node:timers/promises';

type Reader<Page> = (page: { before: string | undefined; limit: number }) => Promise<Page>;

/**
 * Walks a list of runs a page at a time, newest first. Other work gets a turn between two pages. A short page is the
 * last, unless it says what comes `next`.
 */
export async function* inPages<Run extends { id: string }>(
  limit: number,
  read: Reader<Run[] | { runs: Run[]; next: string | null }>,
): AsyncGenerator<Run[]> {
  let before: string | undefined;

  for (;;) {
    const page = await read({ before, limit });
    const { runs, next } = Array.isArray(page) ? { runs: page, next: page[limit - 1]?.id } : page;
    yield runs;
    if (!next) return;

    before = next;
    await nextTurn();
  }
}
