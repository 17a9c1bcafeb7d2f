import { setImmediate as nextTurn } from 'node:timers/promises';
import { textOf } from '../../output/plain.ts';
import type { RunEvent } from '../../run/model/record.ts';
import { LineCutter, type LogLine } from './line-cutter.ts';

/** A position from which reading can resume. It holds no text, because text may be masked later. */
interface Bookmark {
  /** The number of the last event before it. */
  after: number;
  /** How many lines have ended by then, and the length of the one that has not. */
  lines: number;
  column: number;
}

const START: Bookmark = { after: 0, lines: 0, column: 0 };
const LINES_BETWEEN_BOOKMARKS = 1000;

/** Reads a run's output by line number, from 1. It scans the events once, and keeps bookmarks to seek by. */
export class LogReader {
  readonly #eventsAfter: (after: number) => Promise<RunEvent[]>;
  readonly #bookmarks = [START];
  #end = START;
  #counting: Promise<unknown> = Promise.resolve();

  constructor(eventsAfter: (after: number) => Promise<RunEvent[]>) {
    this.#eventsAfter = eventsAfter;
  }

  /** How many lines there are, up to an event at least. */
  count(lastEvent: number): Promise<number> {
    const counted = this.#counting.then(() => this.#countOn(lastEvent));
    this.#counting = counted.catch(() => {});

    return counted;
  }

  async read(from: number, limit: number): Promise<LogLine[]> {
    const lines: LogLine[] = [];
    if (limit > 0) await this.#visit(from, (line) => lines.push(line) < limit);

    return lines;
  }

  /** The numbers of the lines in which some text begins, in any letter case. */
  async search(query: string, from: number, limit: number, signal?: AbortSignal): Promise<number[]> {
    const wanted = query.toLowerCase();
    const found: number[] = [];
    let carried = '';

    await this.#visit(from, ({ spans, continues }, number) => {
      const text = textOf(spans).toLowerCase();
      const isAcross = carried !== '' && (carried + text.slice(0, wanted.length - 1)).includes(wanted);

      if (isAcross && found.at(-1) !== number - 1) found.push(number - 1);
      if (text.includes(wanted)) found.push(number);
      carried = continues ? text.slice(-wanted.length) : '';

      return found.length < limit && !signal?.aborted;
    });

    return found.slice(0, limit);
  }

  async #countOn(lastEvent: number): Promise<number> {
    const cutter = new LineCutter(this.#end.column);
    let { lines } = this.#end;

    for await (const events of this.#end.after < lastEvent ? this.#pages(this.#end.after) : []) {
      for (const event of events) {
        for (const _ of cutter.add(event)) lines++;
        this.#note({ after: event.number, lines, column: cutter.column });
      }
      if (this.#end.after >= lastEvent) break;
    }

    return lines + cutter.unfinished.length;
  }

  #note(place: Bookmark): void {
    const last = this.#bookmarks.at(-1) ?? START;

    if (place.lines - last.lines >= LINES_BETWEEN_BOOKMARKS) this.#bookmarks.push(place);
    this.#end = place;
  }

  /** Calls `take` for each line from `from` on, until it returns false. */
  async #visit(from: number, take: (line: LogLine, number: number) => boolean): Promise<void> {
    // The line in which a bookmark lies cannot be read whole from there.
    const start = this.#bookmarks.findLast(({ lines }) => lines + 1 < from) ?? START;
    const cutter = new LineCutter(start.column);
    let number = start.lines;
    const pass = (line: LogLine): boolean => ++number < from || take(line, number);

    for await (const events of this.#pages(start.after)) {
      for (const event of events) {
        for (const line of cutter.add(event)) if (!pass(line)) return;
      }
    }

    cutter.unfinished.every(pass);
  }

  async *#pages(after: number): AsyncGenerator<RunEvent[]> {
    let events = await this.#eventsAfter(after);

    while (events.length > 0) {
      yield events;
      await nextTurn();
      events = await this.#eventsAfter(events.at(-1)?.number ?? after);
    }
  }
}
