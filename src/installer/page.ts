import type { CommandIO } from '../command/io.ts';
import type { Field, FormValues } from '../prompt/form/fields.ts';
import type { Verdict } from '../prompt/form/form.ts';

/** The values of several pages, by the keys of their fields. */
export type AllValues = Readonly<Record<string, unknown>>;

type AnyFields = Readonly<Record<string, Field>>;

/** One page of an installer. `allValues` holds those of the pages that are done, and in `next` its own too. */
export interface Page<Fields = AnyFields> {
  title: string;
  description?: string | undefined;
  /** The lowest comes first. It is 0 by default, and pages of one priority go by their files' names. */
  priority?: number | undefined;
  /** As in `form()`. The earlier values include those of the pages before. */
  fields?: Fields;
  /** The page is skipped unless this holds. */
  when?(allValues: AllValues): unknown;
  /** Runs each time the user arrives at the page. */
  initialize?(allValues: AllValues, io: CommandIO): unknown;
  /** Does the page's work. To stay on the page, it returns a message or messages by field, or throws. */
  next?(
    values: NoInfer<FormValues<Fields>>,
    allValues: AllValues,
    io: CommandIO,
  ): NoInfer<Verdict<Fields>> | Promise<NoInfer<Verdict<Fields>>>;
  /** Takes back what `next` did, when the user returns to the page or starts over. */
  undo?(values: NoInfer<FormValues<Fields>>, allValues: AllValues, io: CommandIO): unknown;
  /** Runs when the user leaves the page with Back. */
  back?(allValues: AllValues, io: CommandIO): unknown;
  /** Runs when the user starts over, whether or not they had reached the page. */
  reset?(allValues: AllValues, io: CommandIO): unknown;
}

/**
 * Defines a page of an installer. The types of its values follow from its fields.
 * @example
 * ```ts
 * import { definePage, writeDotenv } from 'cuecard/installer';
 * export default definePage({
 *   title: 'Database',
 *   fields: { host: { kind: 'text', label: 'Host', required: true } },
 *   next: ({ host }) => writeDotenv('.env', { DB_HOST: host }),
 * });
 * ```
 */
export function definePage<const Fields extends AnyFields>(page: Page<Fields>): Page {
  return page as unknown as Page;
}
