// A run as the result of a tool.

import type { CallToolResult } from '@modelcontextprotocol/server';
import { isObject } from '../base/objects.ts';
import { countOf, listOf, quote } from '../base/wording.ts';
import { appendLog } from '../run/model/logged-output.ts';
import type { OpenPrompt, RunRecord } from '../run/model/record.ts';
import type { RunRow } from '../run/model/store.ts';
import type { Agent } from './agent.ts';
import type { MissingFields } from './prompt-form.ts';
import { isForHumansOnly, promptInQuestion, shortened } from './prompts.ts';
import { describeRunbook, runbookFields } from './runbook-report.ts';

/** In characters. Output is capped because an agent pays for every token that it reads. */
const LONGEST_OUTPUT = 30_000;
const REPORTED_ATTEMPTS = 5;

export interface ReportOptions {
  /** The output after this event is included. */
  after: number;
  /** Whether a completed run's structured content is the command's result, rather than a summary of the run. */
  isBare?: boolean;
  /** Of several open prompts, the one that `problems`, `needsPerson` and `missing` are about. */
  promptId?: string | undefined;
  /** Why the answer was refused. */
  problems?: string[];
  /** Set where a form has come to a field that only a person may fill in. */
  needsPerson?: boolean;
  /** The fields that are still missing or invalid, after the values given for the open prompt. */
  missing?: MissingFields;
  /** Whether the client can put a question to its user. */
  canAsk?: boolean;
  notes?: string[];
}

/** The end of a run's output between two events. */
export async function outputOf(
  { runs }: Agent,
  id: string,
  after: number,
  upTo: number,
  longest = LONGEST_OUTPUT,
): Promise<string> {
  let text = '';

  for (let cursor = after; cursor < upTo; ) {
    const events = (await runs.events.tail(id, cursor)).filter(({ number }) => number <= upTo);
    text = appendLog(text, events);
    text = text.slice(-longest - 1);
    cursor = events.at(-1)?.number ?? upTo;
  }

  return text.length > longest
    ? `[Earlier output is left out.]\n${text.slice(1).replace(/^[\udc00-\udfff]/, '')}`
    : text;
}

export function summaryOf(
  agent: Agent,
  run: RunRecord | RunRow,
  { missing, promptId }: Pick<ReportOptions, 'missing' | 'promptId'> = {},
): Record<string, unknown> {
  const { id, command, status, result, exitCode, error, attempts, cancelledBy, lastEvent } = run;
  const prompt = promptInQuestion(run.prompts, promptId) ?? null;

  return {
    id,
    command,
    status,
    url: agent.urlOf(run),
    prompt: prompt && shortened(prompt.kind === 'form' && missing ? { ...prompt, fields: missing.showing } : prompt),
    result,
    exitCode,
    error,
    ...(attempts.length > 0 && { attempts: attempts.slice(-REPORTED_ATTEMPTS) }),
    ...(cancelledBy && { cancelledBy }),
    ...runbookFields(run),
    lastEvent,
  };
}

export async function reportOn(agent: Agent, run: RunRecord, options: ReportOptions): Promise<CallToolResult> {
  const { after, isBare, problems = [], notes = [] } = options;
  const { id, status, result } = run;
  const output = await outputOf(agent, id, after, run.lastEvent);
  const runbook = await describeRunbook(agent, run);
  // The bare result would read as a plain success.
  const isDone = status === 'completed' && run.failedItems === 0;

  const bare = result === null ? undefined : isObject(result) ? result : { result };
  const structuredContent = isBare && isDone ? bare : { run: { ...summaryOf(agent, run, options), ...runbook.fields } };
  const statusText =
    isBare && isDone && (output || bare) ? [] : [describeStatus(agent, run, options), ...runbook.lines];
  const files = /^Download: /m.test(output) ? [`A person can get the downloads at ${agent.urlOf(run)}`] : [];
  const data = JSON.stringify(structuredContent) ?? '';
  // Some clients show an agent only the text, and others only the structured content.
  const texts = [
    output,
    [...problems, ...statusText, ...files, ...notes].join('\n'),
    data.length > LONGEST_OUTPUT ? 'The rest is too long for text, and is in the structured content.' : data,
  ];

  return {
    content: texts.flatMap((text) => (text ? { type: 'text', text } : [])),
    ...(structuredContent ? { structuredContent } : {}),
    isError:
      problems.length > 0 ||
      status === 'failed' ||
      status === 'interrupted' ||
      run.rollback === 'failed' ||
      (isBare === true && status === 'cancelled'),
    _meta: { 'cuecard/run': id },
  };
}

function describeStatus(agent: Agent, run: RunRecord, options: ReportOptions): string {
  const { id, command, status, error, failedItems } = run;
  const prompt = promptInQuestion(run.prompts, options.promptId);
  const name = `The run ${id} of ${command}`;

  if (prompt)
    return `${name} ${options.needsPerson || isForHumansOnly(prompt) ? waitsForPerson(agent, run, prompt) : waitsForAnswer(prompt, options)}`;
  if (status === 'waiting')
    return `${name} is waiting, and keeps its place. Do not start it again. cuecard_continue_run waits for it to go on.${needsServer(agent)}`;
  if (status === 'completed' && failedItems > 0)
    return `${name} has completed, but ${countOf(failedItems, 'item')} failed. Tell the user, and do not start it again unless they ask.`;
  if (status === 'completed') return `${name} has completed.`;
  if (status === 'cancelled')
    return `${name} was cancelled${run.cancelledBy ? ` by ${run.cancelledBy.name}` : ''}. Do not start it again unless the user asks.`;
  if (status !== 'failed' && status !== 'interrupted')
    return `${name} is still ${status}. Follow it with cuecard_continue_run.`;

  const retry = run.rollback === 'failed' ? '' : `\nA person can retry it at ${agent.urlOf(run)}`;
  return `${name} ${status === 'failed' ? 'failed' : 'was interrupted'}: ${error?.message}${retry}`;
}

function needsServer({ runtime, caller }: Agent): string {
  return caller.isLocal ? ` Once this connection ends, it needs "${runtime.commandLine('web:serve')}" to go on.` : '';
}

function waitsForAnswer({ label, id, kind }: OpenPrompt, { canAsk, missing }: ReportOptions): string {
  const answer = `cuecard_answer_prompt with the promptId ${quote(id)}`;
  const ways = canAsk
    ? `Call cuecard_continue_run to go on asking the user, or ${answer}.`
    : `Ask the user, and call ${answer}.`;
  const lacking =
    kind === 'form'
      ? (missing?.fields ?? []).flatMap((field) => (field.kind === 'pause' ? [] : quote(field.name)))
      : [];
  const needs =
    lacking.length > 0
      ? ` A form keeps no values until it is whole, so give all of them, with ${listOf(lacking, 'and')}.`
      : '';

  return `waits at ${quote(label)}. Do not start it again. ${ways}${needs}`;
}

function waitsForPerson(agent: Agent, run: RunRecord, prompt: OpenPrompt): string {
  const { runtime, caller } = agent;
  const then = `Then call cuecard_continue_run with the promptId ${quote(prompt.id)}, which waits for that.`;
  const server =
    caller.isLocal && !runtime.config.web?.url ? ` It needs "${runtime.commandLine('web:serve')}" running.` : '';
  const link = `${agent.urlOf(run)}${server && ` (${server.trim()})`}`;

  if (prompt.kind === 'approval') {
    const who = `Another person, with the role ${listOf(prompt.roles, 'or')}, must decide at ${link}`;
    return `waits for the approval ${quote(prompt.label)}, which you cannot give. ${who}\n${then}`;
  }

  const terminal = caller.isLocal
    ? `\nThere they sign in as an administrator. They can also run: ${runtime.commandLine('runs:resume', run.id)}`
    : '';
  return `waits at ${quote(prompt.label)}, which must not pass through you. Do not ask for it. Have the user open ${link}${terminal}\n${then}`;
}
