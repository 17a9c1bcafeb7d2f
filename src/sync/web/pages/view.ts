import type { PageView } from '../../../app/config/module-page.ts';

export type Query = Record<string, string>;

export const REFRESH = 2000;

/** A tab for each test, and the items of the one that the query chooses. */
export function tabbed<Item>(
  tests: Record<string, (item: Item) => boolean>,
  all: Item[],
  { tab }: Query,
): { tabs: PageView['tabs']; shown: Item[] } {
  const entries = Object.entries(tests).map(([label, test]) => ({
    label,
    name: label.toLowerCase(),
    items: all.filter(test),
  }));
  const chosen = entries.find(({ name }) => name === tab) ?? entries[0];

  return {
    tabs: entries.map((entry) => ({
      label: `${entry.label} (${entry.items.length})`,
      query: { tab: entry.name },
      current: entry === chosen,
    })),
    shown: chosen?.items ?? [],
  };
}
