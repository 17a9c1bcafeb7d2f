import { useEffect, useState } from 'preact/hooks';

/** The current time. The component draws again at each interval, if one is given. */
export function useNow(interval: number | undefined): number {
  const [, setTicks] = useState(0);

  useEffect(() => {
    if (interval === undefined) return undefined;

    const timer = setInterval(() => setTicks((ticks) => ticks + 1), interval);
    return () => clearInterval(timer);
  }, [interval]);

  return Date.now();
}
