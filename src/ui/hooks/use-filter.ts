import { useMemo } from 'preact/hooks';
import { fold } from '../../base/text.ts';

/** The items whose text has every word of the query, in any letter case and with or without accents. */
export function useFilter<Item>(items: Item[], textOf: (item: Item) => string, query: string): Item[] {
  const isFiltering = query.trim() !== '';
  const texts = useMemo(() => (isFiltering ? items.map((item) => fold(textOf(item))) : []), [items, isFiltering]);

  return useMemo(() => {
    if (!isFiltering) return items;

    const terms = fold(query).trim().split(/\s+/);
    return items.filter((_, index) => terms.every((term) => texts[index]?.includes(term)));
  }, [items, texts, query]);
}
