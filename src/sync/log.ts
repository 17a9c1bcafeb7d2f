import type { LogEntry } from '../app/config/log-entry.ts';
import type { WebConfig } from '../app/config/web-config.ts';
import { warn } from '../app/warn.ts';
import { outsideRun } from '../base/context.ts';
import { singleLine } from '../output/escapes.ts';
import { findInvocation } from '../run/index.ts';
import type { Settings } from './settings.ts';
import { LOG_LEVELS } from './settings.ts';

type Level = Exclude<Settings['log'], 'off'>;
type SyncLogEvent = Omit<Extract<LogEntry, { event: `sync:${string}` }>, 'time' | 'level'>;

/** Writes to `web.log` where that is set, and else to stderr. Give it no values, nor a database's words about any. */
export type Log = (level: Level, details: SyncLogEvent) => void;

export function createLog(wanted: Settings['log'], destination: WebConfig['log']): Log {
  return (level, details) => {
    if (LOG_LEVELS.indexOf(level) > LOG_LEVELS.indexOf(wanted)) return;
    // A command says itself what has gone wrong.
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
