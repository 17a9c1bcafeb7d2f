import type { RefObject } from 'preact';
import { useLayoutEffect, useRef, useState } from 'preact/hooks';

const BATCH = 100;
const NEAR_END = 200;

/** The part of a long list that is drawn, and what its scrolling element needs. */
export interface ListWindow<Item> {
  drawn: Item[];
  list: RefObject<HTMLDivElement | null>;
  onScroll: () => void;
}

/** Draws a list's first items, and more as the user scrolls near them. It starts over when `query` changes. */
export function useWindow<Item>(items: Item[], query: string, atLeast = 0): ListWindow<Item> {
  const list = useRef<HTMLDivElement>(null);
  const [reach, setReach] = useState(BATCH);
  const drawn = items.slice(0, Math.max(reach, atLeast));

  useLayoutEffect(() => {
    setReach(BATCH);
    list.current?.scrollTo(0, 0);
  }, [query]);

  function onScroll(): void {
    const box = list.current;
    if (box && box.scrollHeight - box.scrollTop - box.clientHeight < NEAR_END) setReach(drawn.length + BATCH);
  }

  return { drawn, list, onScroll };
}
