// What a webhook says about a run.

import type { DEFAULT_WEBHOOK_TYPES, WebhookType } from '../app/config/webhook-config.ts';
import { withoutRoles } from '../run/model/people.ts';
import type { OpenPrompt, RollbackState, RunRecord, RunStatus, Wait } from '../run/model/record.ts';
import type { NotifiedFields, RunRow } from '../run/model/store.ts';
import { isSecondEnd } from '../run/model/transition.ts';

type Kept = 'id' | 'command' | 'status' | 'origin' | 'createdBy' | 'currentStep' | 'exitCode' | 'error';
/** Every body from Cuecard has these. They are optional so that code which builds one, as a test does, still compiles. */
type Added = 'waits' | 'failedItems' | 'parentId' | 'rollback' | 'rollbackError';

/** The body of a webhook. `Type` is what its `events` ask for, if that is not the default. */
export interface WebhookEvent<Type extends WebhookType = (typeof DEFAULT_WEBHOOK_TYPES)[number]> {
  type: Type;
  timestamp: string;
  data: Pick<RunRecord, Kept | 'startedAt' | 'finishedAt' | 'expiresAt' | 'lastEvent'> &
    Partial<Pick<RunRecord, Added>> & {
      /** For `run.waiting`, the one that has opened. `roles` are those that may decide an approval. */
      prompt: { id: string; name: string; kind: string; label: string; roles?: readonly string[] } | null;
      /** The run's page, if `web.url` is set. */
      url: string | null;
    };
}

/** Something to tell of, with the prompt that it is about. */
interface Change {
  type: WebhookType;
  prompt?: OpenPrompt;
}

const LONGEST_TEXT = 2000;
/** A batch may have a thousand waits open. */
const MAX_WAITS = 20;

const WAIT_TYPES: [Wait['kind'], WebhookType][] = [
  ['timer', 'run.sleeping'],
  ['callback', 'run.awaiting_callback'],
  ['children', 'run.awaiting_children'],
  ['batch', 'run.paused'],
];
const ROLLBACK_TYPES: Partial<Record<RollbackState, WebhookType>> = {
  running: 'run.rollback_started',
  done: 'run.rollback_done',
  failed: 'run.rollback_failed',
};
const END_TYPES: Partial<Record<RunStatus, WebhookType>> = {
  completed: 'run.completed',
  failed: 'run.failed',
  cancelled: 'run.cancelled',
  interrupted: 'run.interrupted',
};

/** What one commit has to tell. A replay that reaches the same waits again is not announced. */
export function changesIn(before: NotifiedFields, run: RunRow): Change[] {
  const asked = new Set(before.prompts.map(({ id }) => id));
  const prompts = run.prompts.filter(({ id }) => !asked.has(id));
  const rollback = run.rollback !== null && run.rollback !== before.rollback && ROLLBACK_TYPES[run.rollback];
  const end = run.status !== before.status && !isSecondEnd(run) && END_TYPES[run.status];

  return [
    ...(rollback ? [{ type: rollback }] : []),
    ...prompts.map((prompt): Change => ({ type: 'run.waiting', prompt })),
    ...newKindsOfWait(before, run).map((type) => ({ type })),
    ...(end ? [{ type: end }] : []),
  ];
}

/** A wait that joins an open one of its kind is not announced, or a batch would send a message for each item. */
function newKindsOfWait(before: NotifiedFields, { waits }: RunRow): WebhookType[] {
  if (waits === before.waits) return [];

  const known = new Set(before.waits.map(({ id }) => id));
  return WAIT_TYPES.flatMap(([kind, type]) => {
    const open = waits.filter((wait) => wait.kind === kind);

    return open.length > 0 && !open.some(({ id }) => known.has(id)) ? type : [];
  });
}

export function eventOf(
  { type, prompt: opened }: Change,
  run: RunRow,
  appUrl: string | undefined,
): WebhookEvent<WebhookType> {
  const prompt = opened ?? run.prompt;
  const { id, command, status, origin, currentStep, exitCode, error } = run;
  const { startedAt, finishedAt, expiresAt, lastEvent, failedItems, parentId, rollback } = run;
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
    waits: run.waits.slice(0, MAX_WAITS).map((wait) => ({ ...wait, name: cut(wait.name), label: cut(wait.label) })),
    failedItems,
    parentId,
    rollback,
    rollbackError: cutError(run.rollbackError),
    exitCode,
    error: cutError(error),
    startedAt,
    finishedAt,
    expiresAt,
    lastEvent,
    url: appUrl ? `${appUrl.replace(/\/$/, '')}/runs/${id}` : null,
  };

  return { type, timestamp: new Date().toISOString(), data };
}

function cutError(error: RunRecord['error']): RunRecord['error'] {
  return error && { code: error.code, message: cut(error.message) };
}

function cut(text: string): string {
  return text.slice(0, LONGEST_TEXT).replace(/[\ud800-\udbff]$/, '');
}
