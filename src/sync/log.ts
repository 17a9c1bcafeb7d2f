import type { LogEntry } from '../app/config/log-entry.ts';
import type { WebConfig } from '../app/config/web-config.ts';
import { warn } from '../app/warn.ts';
import { outsideRun } from '../base/context.ts';
import { singleLine } from '../base/escapes.ts';
import { findInvocation } from '../run/index.ts';
import { LOG_LEVELS, type Settings } from './settings.ts';

type Level = Exclude<Settings['log'], 'off'>;
type SyncLogEvent = Omit<Extract<LogEntry, { event: `sync:${string}` }>, 'time' | 'level'>;

/** Logs to `web.log` if that is set, else to stderr. Never pass it row values, or database errors that quote them. */
export type Log = (level: Level, details: SyncLogEvent) => void;

export function createLog(wanted: Settings['log'], destination: WebConfig['log']): Log {
  return (level, details) => {
    if (LOG_LEVELS.indexOf(level) > LOG_LEVELS.indexOf(wanted)) return;
    // Inside a command, stay quiet: the command reports the failure itself.
    if (wanted === 'warn' && !destination && findInvocation()) return;

    const entry = { time: new Date().toISOString(), level, ...details };
    if (typeof destination === 'function') outsideRun(async () => destination(entry)).catch(() => {});
    else warn(singleLine(destination === 'json' ? JSON.stringify(entry) : lineOf(entry)));
  };
}

function lineOf({ time, level, event, message, ...details }: LogEntry & SyncLogEvent): string {
  const pairs = Object.entries(details).flatMap(([name, value]) => (value === undefined ? [] : `${name}=${value}`));

  return [time, level, event, ...pairs, ...(message ? [message] : [])].join(' ');
}
