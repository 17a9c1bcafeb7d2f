export const WEBHOOK_TYPES = [
  'run.waiting',
  'run.completed',
  'run.failed',
  'run.cancelled',
  'run.interrupted',
] as const;

export type WebhookType = (typeof WEBHOOK_TYPES)[number];

/** Another system that is told when a run waits, fails or ends. */
export interface WebhookConfig {
  url: string | undefined;
  /** `whsec_` and then base64. Give several while you replace one. */
  secret: string | readonly string[] | undefined;
  /** All by default. */
  events?: readonly WebhookType[];
}
