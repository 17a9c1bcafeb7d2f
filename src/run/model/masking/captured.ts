import type { OutputEvent } from '../../../output/events.ts';

/** Where output comes from that the command has not chosen to show: one stream of the console, or of a program. */
export interface CaptureSource {
  /** Whether more is to come from it that need not stay in order with other output, as from a program that runs. */
  readonly isRunning: boolean;
}

// Front ends get the same events, so the mark is kept beside them.
const sources = new WeakMap<OutputEvent, CaptureSource>();

/** Marks output in which other runs' secrets are to be masked too. */
export function captured(event: OutputEvent, source: CaptureSource = { isRunning: false }): OutputEvent {
  sources.set(event, source);

  return event;
}

export function sourceOf(event: OutputEvent): CaptureSource | undefined {
  return sources.get(event);
}
