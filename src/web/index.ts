export type { LogEntry } from '../app/config/log-entry.ts';
export type { WebConfig } from '../app/config/web-config.ts';
export { english } from './languages/english.ts';
export type { Translation } from './languages/phrases.ts';
export { createWebHandler, type WebHandler, type WebHandlerOptions } from './mount/handler.ts';
