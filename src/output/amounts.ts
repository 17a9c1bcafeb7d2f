import { singleLine } from '../base/escapes.ts';
import type { ActivityEvent } from './events.ts';

const SIZE_UNITS = ['bytes', 'KB', 'MB', 'GB', 'TB'];

/** A count with thousands separators. It avoids `toLocaleString`, which is slow to load its locale data. */
export function formatCount(count: number): string {
  return String(Number(count.toFixed(2))).replace(/(?<!\.\d*)\B(?=(\d{3})+(\.|$))/g, ',');
}

/** Bytes in the largest unit that fits, with 1,024 to a kilobyte. */
export function formatSize(bytes: number): string {
  const power = Math.max(
    0,
    SIZE_UNITS.findLastIndex((_, index) => bytes >= 1024 ** index),
  );

  return bytes === 1 ? '1 byte' : `${Number((bytes / 1024 ** power).toFixed(1))} ${SIZE_UNITS[power]}`;
}

/** A length of time in whole seconds, minutes, hours and days, such as `2m 05s`. */
export function formatTimeSpan(milliseconds: number): string {
  const seconds = Math.round(milliseconds / 1000);
  const padded = (amount: number): string => String(Math.floor(amount) % 60).padStart(2, '0');

  if (seconds < 60) return `${seconds}s`;
  if (seconds >= 2 * 86_400) return `${Math.floor(seconds / 86_400)}d ${Math.floor(seconds / 3600) % 24}h`;
  return seconds < 3600
    ? `${Math.floor(seconds / 60)}m ${padded(seconds)}s`
    : `${Math.floor(seconds / 3600)}h ${padded(seconds / 60)}m`;
}

/** How much of a bar is filled, from 0 to 1. Null where the total is not known. */
export function fractionOf({ done, total }: ActivityEvent): number | null {
  return total === null ? null : total === 0 ? 1 : Math.min(1, done / total);
}

/** A spinner that knows its end, as that of a sleep. It needs no updates: the front end counts `remaining` down. */
export function isCountdown(activity: ActivityEvent): activity is ActivityEvent & { remaining: number } {
  return activity.look === 'spinner' && activity.remaining !== null;
}

/** `30/120`, or `30` where the total is not known. */
export function formatSteps({ done, total }: ActivityEvent): string {
  return total === null ? formatCount(done) : `${formatCount(done)}/${formatCount(total)}`;
}

/** How far a bar has got. One that has failed keeps its hint, where a batch counts its failed items. */
export function endNotesOf(activity: ActivityEvent): string[] {
  const { state, hint } = activity;

  return [formatSteps(activity), ...(state === 'failed' && hint ? [singleLine(hint)] : [])];
}

/** `250/s`, or `3/min` for slow work. */
export function formatRate(rate: number): string {
  const round = (amount: number): string => formatCount(amount < 10 ? Number(amount.toFixed(1)) : Math.round(amount));

  return rate >= 0.5 ? `${round(rate)}/s` : `${round(rate * 60)}/min`;
}
