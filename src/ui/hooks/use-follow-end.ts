import { useLayoutEffect, useRef } from 'preact/hooks';

// A prompt that scrolls itself into view stops short of the page's bottom margin, which still counts as the end.
const END_TOLERANCE = 120;

/** Scrolls along as the page grows, unless the user has scrolled away from its end. */
export function useFollowEnd(isOn: boolean): void {
  const lastEnd = useRef(0);

  useLayoutEffect(() => {
    const end = document.documentElement.scrollHeight - innerHeight;
    const growth = end - lastEnd.current;

    // Scroll by the growth, not to the end, so that a user who scrolls up slowly is not pulled back.
    if (isOn && growth > 0 && scrollY >= lastEnd.current - END_TOLERANCE) scrollBy(0, growth);
    lastEnd.current = end;
  });
}
