import { finishedLines } from '../../output/redraws.ts';
import { appendLog } from '../model/logged-output.ts';
import type { RunEvent } from '../model/record.ts';
import type { RunTable } from '../model/store.ts';

const EVENTS_PER_PAGE = 500;
/** About how many bytes of events a reader gets who wants only the latest output. */
const TAIL_SIZE = 1024 * 1024;
/** An unfinished line is held back, as it may be redrawn, unless it is longer than this. */
const LONGEST_HELD_LINE = 64 * 1024;

/** Reads the stored events of runs, a page at a time. */
export class EventReader {
  readonly #table: RunTable;

  constructor(table: RunTable) {
    this.#table = table;
  }

  /** The next events after a number. */
  page(id: string, after: number): Promise<RunEvent[]> {
    return this.#table.readEvents(id, after, EVENTS_PER_PAGE);
  }

  /** As `page`, but it skips output that lies far behind the run's latest. */
  tail(id: string, after: number): Promise<RunEvent[]> {
    return this.#table.readTail(id, after, EVENTS_PER_PAGE, TAIL_SIZE);
  }

  /** All of a run's output so far, as plain text, a piece at a time. */
  async *log(id: string): AsyncGenerator<string> {
    let events = await this.page(id, 0);
    let text = '';

    while (events.length > 0) {
      text = appendLog(text, events);
      const finished = finishedLines(text);
      const piece = text.length - finished.length > LONGEST_HELD_LINE ? text : finished;
      text = text.slice(piece.length);

      if (piece) yield piece;
      events = await this.page(id, events.at(-1)?.number ?? 0);
    }

    if (text) yield text;
  }
}
