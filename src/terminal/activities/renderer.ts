import type { ActivityEvent } from '../../output/events.ts';
import type { Printer } from '../display/printer.ts';
import type { StreamWriter } from '../display/stream-writer.ts';
import { LiveRenderer } from './live-renderer.ts';
import { PlainRenderer } from './plain-renderer.ts';

export interface ActivityRenderer {
  update(activity: ActivityEvent): void;
  /** Hides the activities while a prompt is asked, as both use the bottom of the screen. */
  suspendDuring(asking: () => Promise<void>): Promise<void>;
}

const renderers = {
  live: new WeakMap<StreamWriter, ActivityRenderer>(),
  plain: new WeakMap<StreamWriter, ActivityRenderer>(),
};

/** Each stream has one renderer, however many `Terminal`s use it. */
export function activityRendererOf(printer: Printer): ActivityRenderer {
  const known = printer.draws ? renderers.live : renderers.plain;
  const renderer =
    known.get(printer.writer) ?? (printer.draws ? new LiveRenderer(printer) : new PlainRenderer(printer));
  known.set(printer.writer, renderer);

  return renderer;
}
