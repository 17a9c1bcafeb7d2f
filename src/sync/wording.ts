import { formatCount, formatTimeSpan } from '../output/amounts.ts';
import type { PlatformView, SyncView } from './manage/status.ts';

export const STATUS_WORDS: Record<SyncView['status'], string> = {
  current: 'Up to date',
  copying: 'Copying',
  behind: 'Behind',
  failing: 'Failing',
  paused: 'Paused',
  off: 'Off',
  unknown: 'Sent elsewhere',
};

export const LINK_WORDS: Record<PlatformView['link'], string> = {
  linked: 'Active',
  rotating: 'Rotating its secret',
  invited: 'Invited',
  none: 'No link',
  unreadable: 'Secret unreadable',
};

export function ago(time: string | null): string {
  if (time === null) return 'Never';

  const span = Math.max(0, Date.now() - Date.parse(time));
  return span < 48 * 3_600_000 ? `${formatTimeSpan(span)} ago` : time.slice(0, 10);
}

export function figuresOf({ backlog, lag, setAside, lastDeliveryAt, asOf }: SyncView): Record<string, string> {
  const count = (amount: number | null): string => (amount === null ? '–' : formatCount(amount));

  return {
    Backlog: count(backlog),
    Lag: lag === null ? '–' : formatTimeSpan(lag),
    'Set aside': count(setAside),
    'Last delivery': asOf === null ? '–' : ago(lastDeliveryAt),
  };
}

export function describeDirection({
  source,
  table,
  target,
  targetTable,
}: Pick<SyncView, 'source' | 'table' | 'target' | 'targetTable'>): string {
  return `${table} at ${source} → ${targetTable} at ${target}`;
}
