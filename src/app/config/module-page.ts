import type { Actor } from '../../command/actor.ts';
import type { Awaitable } from './config.ts';

type Query = Readonly<Record<string, string>>;

/** A button. It leads to a command's form with `input` filled in, or to one of the module's pages. */
export type PageAction =
  | { label: string; command: string; input?: Readonly<Record<string, unknown>> }
  | { label: string; page: string; query?: Query };

/** A card on a page. */
export interface PageItem {
  title: string;
  text?: string | undefined;
  status?: { label: string; tone?: 'success' | 'info' | 'warning' | 'error' | undefined } | undefined;
  /** Short values by their label. */
  facts?: Readonly<Record<string, string | number>>;
  /** Shown as an error. */
  problem?: string | null | undefined;
  actions?: readonly PageAction[];
}

/** What a page has besides its output. */
export interface PageView {
  actions?: readonly PageAction[];
  /** Links to the same page with another query. */
  tabs?: readonly { label: string; query: Query; current?: boolean }[];
  items?: readonly PageItem[];
  /** Draws it again after this many milliseconds, 1,000 at the least. */
  refresh?: number;
}

/** A page of the browser app, with a link in its navigation. */
export interface ModulePage {
  /** The end of its address: `/modules/<module>/<name>`. */
  name: string;
  title: string;
  /** Shows it only to users with one of these roles. */
  roles?: readonly string[];
  /** Draws it with the output functions, such as `table()`. It may `inject()`, and may return buttons or a view. */
  render(context: {
    user: Actor;
    query: Record<string, string>;
  }): Awaitable<readonly PageAction[] | PageView | undefined> | Awaitable<void>;
}
