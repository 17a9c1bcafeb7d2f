import type { Choice } from '../../prompt/description.ts';
import type { Size } from '../display/capabilities.ts';
import type { Frame } from '../display/live-region.ts';
import type { Symbols } from '../display/symbols.ts';
import type { Key } from '../input/keys.ts';

/** The part of a prompt between its label and its last line. */
export interface Body extends Frame {
  /** The rows of the scroll bar's thumb. */
  thumb?: { start: number; end: number } | undefined;
}

export interface Results {
  readonly query: string;
  readonly options: readonly Choice[];
  readonly problem?: string | undefined;
}

/** How a widget declares the searches that it needs. `WidgetDriver` runs them. */
export interface Lookup<State> {
  /** The query whose results it is waiting for, if any. */
  wanted(state: State): string | undefined;
  /** The state with the results of the query that it wants. */
  receive(state: State, results: Results): State;
  /** Whether a key acts on the results, and so has to wait for them. */
  needsResults(state: State, key: Key): boolean;
}

/** How one kind of prompt behaves and looks, as pure functions of its state. */
export interface Widget<State = unknown> {
  readonly initial: State;
  /** The key that submits, if it is not Enter. */
  readonly submitKey?: string;
  readonly lookup?: Lookup<State>;
  /** The state after a key, in a body that is `columns` wide: the same object if the key means nothing here. */
  update(state: State, key: Key, columns: number): State;
  /** What is submitted, or `undefined` while there is nothing to submit. The key then goes to `update`. */
  submission(state: State): { raw: unknown } | undefined;
  /** Why its submission is not what the screen suggests. The submit key then shows this, and submits nothing. */
  objection?(state: State): string | undefined;
  /** The state once its submission has been refused, if that differs. */
  afterRefusal?(state: State): State;
  /** Must return no more lines than `room` has rows. */
  view(state: State, room: Size, symbols: Symbols): Body;
  /** Short notes for the last line. Where they do not all fit, the later ones are left out. */
  help(state: State, symbols: Symbols): string[];
}

/** One body below some lines, such as a list below its filter. */
export function below(top: Body, { lines, thumb }: Body): Body {
  const offset = top.lines.length;

  return {
    lines: [...top.lines, ...lines],
    caret: top.caret,
    thumb: thumb && { start: thumb.start + offset, end: thumb.end + offset },
  };
}
