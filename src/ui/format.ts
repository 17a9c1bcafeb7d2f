import { formatSize as sizeInEnglish } from '../output/amounts.ts';
import { formatNumber, locale, words } from './words.ts';

const SECOND = 1000;
const MINUTE = 60 * SECOND;
const HOUR = 60 * MINUTE;
const DAY = 24 * HOUR;

const absolute = new Intl.DateTimeFormat(locale, { dateStyle: 'medium', timeStyle: 'medium' });
const relative = new Intl.RelativeTimeFormat(locale);

/** A name from code as words: `dry-run` and `dryRun` give "Dry run". Acronyms keep their capitals. */
export function humanize(name: string): string {
  const parts = name.split(/[\s_-]+|(?<=[\p{Ll}\d])(?=\p{Lu})|(?<=\p{Lu})(?=\p{Lu}\p{Ll}{2})/u).filter(Boolean);
  const sentence = parts.map((part) => (/^\p{Lu}{2}/u.test(part) ? part : part.toLowerCase())).join(' ');

  return sentence.replace(/^./u, (first) => first.toUpperCase()) || name;
}

/** The title of a step: `stepProjectName` gives "Project name". A name that does not start like a method's is a title already. */
export function stepTitle(step: string): string {
  if (!/^[\p{Ll}_$]/u.test(step)) return step;

  return humanize(step.replace(/^step(?=[\p{Lu}_-])/u, ''));
}

/** A length of time in its two largest units. */
export function formatDuration(milliseconds: number): string {
  const whole = (unit: number, within = Number.POSITIVE_INFINITY): number => Math.floor((milliseconds % within) / unit);

  if (milliseconds < SECOND) return words.time.milliseconds(Math.max(0, milliseconds));
  if (milliseconds < MINUTE) return words.time.seconds(whole(SECOND));
  if (milliseconds < HOUR) return words.time.minutes(whole(MINUTE), whole(SECOND, MINUTE));
  if (milliseconds < DAY) return words.time.hours(whole(HOUR), whole(MINUTE, HOUR));

  return words.time.days(whole(DAY), whole(HOUR, DAY));
}

/** An amount that was written for a terminal, with the separators of the user's language. */
export function withLocalNumbers(amount: string): string {
  return amount.replace(/\d[\d,]*(\.\d+)?/g, (digits) => formatNumber(Number(digits.replaceAll(',', ''))));
}

/** Bytes in the largest unit that fits. */
export function formatSize(bytes: number): string {
  return bytes < 1024 ? words.file.bytes(bytes) : withLocalNumbers(sizeInEnglish(bytes));
}

/** A date and time in the user's time zone. */
export function formatTime(time: string): string {
  return absolute.format(new Date(time));
}

/** A day of the calendar, from `YYYY-MM-DD`. */
export function formatDay(day: string): string {
  return new Date(day).toLocaleDateString(locale, { month: 'short', day: 'numeric', timeZone: 'UTC' });
}

export function formatAge(time: string, now: number): string {
  const age = now - Date.parse(time);

  if (age < MINUTE) return words.time.justNow;
  if (age < HOUR) return relative.format(-Math.floor(age / MINUTE), 'minute');
  if (age < DAY) return relative.format(-Math.floor(age / HOUR), 'hour');

  return relative.format(-Math.floor(age / DAY), 'day');
}

export function formatAhead(time: string, now: number): string {
  const wait = Math.max(Date.parse(time) - now, SECOND);

  if (wait < MINUTE) return relative.format(Math.round(wait / SECOND), 'second');
  if (wait < HOUR) return relative.format(Math.round(wait / MINUTE), 'minute');
  if (wait < 2 * DAY) return relative.format(Math.round(wait / HOUR), 'hour');

  return relative.format(Math.round(wait / DAY), 'day');
}
