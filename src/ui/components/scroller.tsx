import type { ComponentChildren, JSX } from 'preact';
import { useLayoutEffect, useRef } from 'preact/hooks';

const END_TOLERANCE = 24;

interface ScrollerProps {
  class: string;
  label: string;
  /** Keeps the end in view as content grows, unless the user has scrolled away from it. */
  followsEnd?: boolean;
  children: ComponentChildren;
}

/** A box that scrolls. It is a stop for the Tab key only while there is something to scroll to. */
export function Scroller({ class: className, label, followsEnd, children }: ScrollerProps): JSX.Element {
  const box = useRef<HTMLDivElement>(null);
  const lastEnd = useRef(0);

  function adjust(): void {
    const element = box.current;
    if (!element) return;

    const end = element.scrollHeight - element.clientHeight;
    element.tabIndex = end > 0 || element.scrollWidth > element.clientWidth ? 0 : -1;

    if (followsEnd && element.scrollTop >= Math.min(lastEnd.current, end) - END_TOLERANCE) element.scrollTop = end;
    lastEnd.current = end;
  }

  useLayoutEffect(adjust);

  useLayoutEffect(() => {
    const observer = new ResizeObserver(adjust);
    if (box.current) observer.observe(box.current);

    return () => observer.disconnect();
  }, []);

  return (
    // biome-ignore lint/a11y/useSemanticElements: a fieldset is for form controls, and this holds output.
    <div ref={box} class={`scroller ${className}`} role="group" aria-label={label}>
      {children}
    </div>
  );
}
