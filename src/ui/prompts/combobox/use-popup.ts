import type { RefObject } from 'preact';
import { useLayoutEffect, useRef, useState } from 'preact/hooks';

export interface Popup {
  /** For the element around the text box and its list. */
  root: RefObject<HTMLDivElement | null>;
  isOpen: boolean;
  setOpen: (isOpen: boolean) => void;
}

/** A list that closes once the user is elsewhere. */
export function usePopup(): Popup {
  const root = useRef<HTMLDivElement>(null);
  const [isOpen, setOpen] = useState(false);

  // The list takes up room, so closing it on blur would move a button away between the press and the release.
  useLayoutEffect(() => {
    if (!isOpen) return undefined;

    const listening = new AbortController();
    const closeIfLeft = (): void => {
      if (!root.current?.contains(document.activeElement)) setOpen(false);
    };

    for (const type of ['click', 'keyup']) document.addEventListener(type, closeIfLeft, { signal: listening.signal });
    return () => listening.abort();
  }, [isOpen]);

  return { root, isOpen, setOpen };
}
