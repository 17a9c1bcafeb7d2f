import { useEffect, useMemo } from 'preact/hooks';
import { RunFeed } from '../live/run-feed.ts';

/** Follows a run for as long as the page shows it. */
export function useRunFeed(id: string): RunFeed {
  const feed = useMemo(() => new RunFeed(id), [id]);
  useEffect(() => feed.start(), [feed]);

  return feed;
}
