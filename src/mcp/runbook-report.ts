// What a report says of a run's sleeps, callbacks, children, batches and rollback, and how to go on from each.
import { countOf, listOf, quote } from '../base/wording.ts';
import { readItems } from '../history/items.ts';
import type { Batch, RunRecord, Wait } from '../run/model/record.ts';
import type { RunRow } from '../run/model/store.ts';
import type { Agent } from './agent.ts';
import { blockedChildren } from './children.ts';
import { isForHumansOnly, shortened, type Values } from './prompts.ts';

/** An agent pays for every token that it reads, and a batch may have a thousand waits open. */
const MAX_LISTED = 10;
const MAX_FAILURES = 5;
const LONGEST_FAILURE = 300;

/** Only the fields that apply, so that the report on a simple run stays short. */
export function runbookFields(run: RunRecord | RunRow): Values {
  const { prompts, batches, failedItems, parentId, rollback, rollbackError } = run;
  const waits = run.waits.filter(({ kind }) => kind !== 'prompt');

  return {
    ...(prompts.length > 1 && { prompts: prompts.slice(0, MAX_LISTED).map(shortened) }),
    ...(prompts.length > MAX_LISTED && { morePrompts: prompts.length - MAX_LISTED }),
    ...(waits.length > 0 && { waits: waits.slice(0, MAX_LISTED) }),
    ...(waits.length > MAX_LISTED && { moreWaits: waits.length - MAX_LISTED }),
    ...(batches.length > 0 && { batches: batches.slice(-MAX_LISTED) }),
    ...(failedItems > 0 && { failedItems }),
    ...(parentId && { parentId }),
    ...(rollback && { rollback }),
    ...(rollbackError && { rollbackError }),
  };
}

/** The lines that follow the one on the run's status, and the fields that take further queries. */
export async function describeRunbook(agent: Agent, run: RunRecord): Promise<{ lines: string[]; fields: Values }> {
  const blocked = await blockedChildren(agent, run);
  const batches = run.batches.filter(
    ({ state, failed }) => state !== 'replaced' && (failed > 0 || state !== 'finished'),
  );
  const children = blocked.map(({ id, command, status, prompt }) => ({
    id,
    command,
    status,
    url: agent.urlOf({ id }),
    prompt: prompt?.label ?? null,
  }));

  return {
    lines: [
      ...describePrompts(run),
      ...describeWaits(run.waits),
      ...blocked.map((child) => describeChild(agent, child)),
      ...(await Promise.all(batches.slice(-MAX_LISTED).map((batch) => describeBatch(agent, run, batch)))),
      ...describeRollback(agent, run),
    ],
    fields: children.length > 0 ? { blockedChildren: children } : {},
  };
}

function describePrompts({ prompts }: RunRecord): string[] {
  if (prompts.length < 2) return [];

  const each = prompts
    .slice(0, MAX_LISTED)
    .map(
      (prompt) =>
        `${quote(prompt.label)} (promptId ${quote(prompt.id)}${isForHumansOnly(prompt) ? ', for a person' : ''})`,
    );
  return [`It has ${prompts.length} open prompts, which can be answered in any order: ${listOf(each, 'and')}.`];
}

function describeWaits(waits: readonly Wait[]): string[] {
  const children = waits.filter(({ kind }) => kind === 'children').length;
  const lines = waits.flatMap(({ id, kind, name, label, until }) => {
    if (kind === 'timer') return `It sleeps at ${quote(label)} until ${until} (waitId ${quote(id)}).`;
    if (kind !== 'callback') return [];

    return `It waits for another system to call back at ${quote(label)} (name ${quote(name)}), until ${until} at most.`;
  });

  return [...lines.slice(0, MAX_LISTED), ...(children > 0 ? [`It waits for ${countOf(children, 'child run')}.`] : [])];
}

function describeChild(agent: Agent, child: RunRow): string {
  const name = `Its child run ${child.id} of ${child.command}`;
  const prompt = child.prompts.find((each) => !isForHumansOnly(each));
  if (prompt) return `${name} waits at ${quote(prompt.label)}. Call cuecard_continue_run with that run.`;

  return child.prompt
    ? `${name} waits at ${quote(child.prompt.label)}, which a person must answer at ${agent.urlOf(child)}`
    : `${name} was interrupted. A person can retry or cancel it at ${agent.urlOf(child)}`;
}

async function describeBatch({ runs }: Agent, run: RunRecord, batch: Batch): Promise<string> {
  const { id, label, state, total, done, failed } = batch;
  const counts = `${done} done and ${failed} failed${total === null ? '' : `, of ${total}`}`;
  const heading = `The batch ${quote(label)} (batchId ${quote(id)}) is ${state}, with ${counts}.`;
  const resume = state === 'paused' ? ' It goes on only when it is resumed, as with cuecard_control_batch.' : '';
  if (failed === 0) return heading + resume;

  const { items, next } = await readItems(runs.store.items, run, id, { status: 'failed', limit: MAX_FAILURES });
  const failures = items.map(({ key, message }) => `- ${cut(`${key}: ${message}`)}`);

  return [heading + resume, ...failures, ...(next === null ? [] : ['cuecard_list_items gives the rest.'])].join('\n');
}

function describeRollback(agent: Agent, run: RunRecord): string[] {
  switch (run.rollback) {
    case null:
      return [];
    case 'available':
      return ['Nothing has been undone. If the user wants that, call cuecard_roll_back_run.'];
    case 'running':
      return [`It is being rolled back, and will not complete. The cause: ${run.error?.message}`];
    case 'done':
      return ['It has been rolled back.'];
    case 'failed':
      return [
        `Its rollback failed, so its work may be half undone: ${run.rollbackError?.message}`,
        `Tell the user. cuecard_roll_back_run tries again, and a person can dismiss it at ${agent.urlOf(run)}`,
      ];
  }
}

function cut(text: string): string {
  const line = text.replace(/\s+/g, ' ');

  return line.length > LONGEST_FAILURE ? `${line.slice(0, LONGEST_FAILURE).replace(/\p{Cs}$/u, '')}…` : line;
}
