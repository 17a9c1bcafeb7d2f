import type { ActivityEvent } from '../../output/events.ts';
import type { Channel } from '../display/channel.ts';
import type { Printer } from '../display/printer.ts';
import { LiveBoard } from './live-board.ts';
import { PlainBoard } from './plain-board.ts';

/** Shows spinners, progress bars and tasks. */
export interface Board {
  update(activity: ActivityEvent): void;
  /** Leaves the foot of the screen to a prompt while it is asked. */
  makeWayFor(asking: () => Promise<void>): Promise<void>;
}

const boards = { live: new WeakMap<Channel, Board>(), plain: new WeakMap<Channel, Board>() };

/** The board of a stream, however many terminals use it. */
export function boardOf(printer: Printer): Board {
  const known = printer.draws ? boards.live : boards.plain;
  const board = known.get(printer.channel) ?? (printer.draws ? new LiveBoard(printer) : new PlainBoard(printer));
  known.set(printer.channel, board);

  return board;
}
