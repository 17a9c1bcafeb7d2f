export { createWebHandler, type WebHandler, type WebHandlerOptions } from './mount/handler.ts';
