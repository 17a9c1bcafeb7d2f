// What a webhook says about a run.

import { WEBHOOK_TYPES, type WebhookType } from '../app/config/webhook-config.ts';
import { withoutRoles } from '../run/model/people.ts';
import type { RunRecord } from '../run/model/record.ts';
import type { RunRow } from '../run/model/store.ts';

type Kept = 'id' | 'command' | 'status' | 'origin' | 'createdBy' | 'currentStep' | 'exitCode' | 'error';

/** The body of a webhook. */
export interface WebhookEvent {
  type: WebhookType;
  timestamp: string;
  data: Pick<RunRecord, Kept | 'startedAt' | 'finishedAt' | 'expiresAt' | 'lastEvent'> & {
    /** `roles` are those that may decide an approval. */
    prompt: { id: string; name: string; kind: string; label: string; roles?: readonly string[] } | null;
    /** The run's page, if `web.url` is set. */
    url: string | null;
  };
}

/** A run's status and prompt before a change. */
export type PreviousState = Pick<RunRow, 'status' | 'prompt'>;

const LONGEST_TEXT = 2000;

/** The event for a change to a run, if any. A replay that reaches the same prompt again is not announced. */
export function eventOf(before: PreviousState, run: RunRow, appUrl: string | undefined): WebhookEvent | undefined {
  const type = WEBHOOK_TYPES.find((each) => each === `run.${run.status}`);
  if (!type || (before.status === run.status && before.prompt?.id === run.prompt?.id)) return undefined;

  const { id, command, status, origin, currentStep, prompt, exitCode, error } = run;
  const { startedAt, finishedAt, expiresAt, lastEvent } = run;
  const data = {
    id,
    command,
    status,
    origin,
    createdBy: withoutRoles(run.createdBy),
    currentStep,
    prompt: prompt && {
      id: prompt.id,
      name: cut(prompt.name),
      kind: prompt.kind,
      label: cut(prompt.label),
      ...(prompt.kind === 'approval' ? { roles: prompt.roles } : {}),
    },
    exitCode,
    error: error && { code: error.code, message: cut(error.message) },
    startedAt,
    finishedAt,
    expiresAt,
    lastEvent,
    url: appUrl ? `${appUrl.replace(/\/$/, '')}/runs/${id}` : null,
  };

  return { type, timestamp: new Date().toISOString(), data };
}

function cut(text: string): string {
  return text.slice(0, LONGEST_TEXT).replace(/[\ud800-\udbff]$/, '');
}
