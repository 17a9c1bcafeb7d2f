import type { Json } from '../base/json.ts';

/** What the browser part of a custom kind is given. */
export interface BrowserContext<Props = Json> {
  props: Props;
  /** The default, or undefined. */
  value: Json | undefined;
  /** The id of the element that holds the prompt's label, for `aria-labelledby`. */
  labelId: string;
  /** Sets the raw value that "Next" submits. */
  onChange(value: Json): void;
}
