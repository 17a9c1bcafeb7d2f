import type { Size } from '../display/capabilities.ts';
import type { Frame } from '../display/live-region.ts';
import type { Symbols } from '../display/symbols.ts';
import type { Key } from '../input/keys.ts';

/** The part of a prompt between its label and its last line. */
export interface Body extends Frame {
  /** The rows that stand for the visible part of a scrolling body. */
  thumb?: { start: number; end: number } | undefined;
}

/** How one kind of prompt behaves and looks, as pure functions of its state. */
export interface Widget<State = unknown> {
  readonly initial: State;
  /** The state after a key: the same object if the key means nothing here. */
  update(state: State, key: Key): State;
  /** What Enter submits, or `undefined` while there is nothing to submit. */
  submission(state: State): { raw: unknown } | undefined;
  /** At least one line, and no more than `room` holds. */
  view(state: State, room: Size, symbols: Symbols): Body;
  /** Short notes for the last line. Where they do not all fit, the later ones are left out. */
  help(state: State, symbols: Symbols): string[];
}
