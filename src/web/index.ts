export type { LogEntry } from '../app/config/log-entry.ts';
export { createWebHandler, type WebHandler, type WebHandlerOptions } from './mount/handler.ts';
