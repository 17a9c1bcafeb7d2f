import type { ActivityEvent } from '../../output/events.ts';
import type { Printer } from '../display/printer.ts';
import type { StreamWriter } from '../display/stream-writer.ts';
import { LiveRenderer } from './live-renderer.ts';
import { PlainRenderer } from './plain-renderer.ts';

/** Shows spinners, progress bars and tasks. */
export interface ActivityRenderer {
  update(activity: ActivityEvent): void;
  /** Leaves the foot of the screen to a prompt while it is asked. */
  suspendDuring(asking: () => Promise<void>): Promise<void>;
}

const renderers = {
  live: new WeakMap<StreamWriter, ActivityRenderer>(),
  plain: new WeakMap<StreamWriter, ActivityRenderer>(),
};

/** The board of a stream, however many terminals use it. */
export function activityRendererOf(printer: Printer): ActivityRenderer {
  const known = printer.draws ? renderers.live : renderers.plain;
  const renderer =
    known.get(printer.writer) ?? (printer.draws ? new LiveRenderer(printer) : new PlainRenderer(printer));
  known.set(printer.writer, renderer);

  return renderer;
}
