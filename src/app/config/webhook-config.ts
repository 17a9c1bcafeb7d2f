/** What a receiver without a list of `events` gets. Adding to it would send such a receiver what it does not expect. */
export const DEFAULT_WEBHOOK_TYPES = [
  'run.waiting',
  'run.completed',
  'run.failed',
  'run.cancelled',
  'run.interrupted',
] as const;

export const WEBHOOK_TYPES = [
  ...DEFAULT_WEBHOOK_TYPES,
  'run.sleeping',
  'run.awaiting_callback',
  'run.awaiting_children',
  'run.paused',
  'run.rollback_started',
  'run.rollback_done',
  'run.rollback_failed',
] as const;

export type WebhookType = (typeof WEBHOOK_TYPES)[number];

/** Another system that is told when a run waits, fails or ends. */
export interface WebhookConfig {
  url: string | undefined;
  /** `whsec_` and then base64. Give several while you replace one. */
  secret: string | readonly string[] | undefined;
  /** By default `run.waiting`, and the four for the end of a run. */
  events?: readonly WebhookType[];
}
