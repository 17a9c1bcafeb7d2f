// Recorded runs, in words.

import type { AppRuntime } from '../../app/runtime.ts';
import { formatDuration } from '../../base/duration.ts';
import { refuseInput } from '../../base/errors.ts';
import { singleLine } from '../../base/escapes.ts';
import { inPages } from '../../base/pages.ts';
import type { CommandIO } from '../../command/io.ts';
import { EXPORTED_AT_ONCE } from '../../history/export.ts';
import { formatCount } from '../../output/amounts.ts';
import { styled } from '../../output/styled.ts';
import { currentInvocation, type Runs, wantsResult } from '../../run/index.ts';
import { durationOf } from '../../run/model/attempts.ts';
import { describeRetry } from '../../run/model/logged-output.ts';
import { type Attempt, isRetryable, isWaitingOrQueued, type RunRecord } from '../../run/model/record.ts';
import type { RunQuery } from '../../run/model/store.ts';
import { batchRows, childRows, localTime, statusOf, waitRows } from './run-wording.ts';

type Output = Pick<CommandIO, 'line' | 'write' | 'comment' | 'table'>;

export async function listRuns(runtime: AppRuntime, io: Output, query: RunQuery): Promise<RunRecord[] | undefined> {
  if (query.limit < 1) refuseInput('--limit must be 1 or more.');

  const runs = await runtime.runs();
  if (wantsResult()) return recordsOf(runs, query);

  const found = await runs.list({ ...query, limit: Math.min(query.limit + 1, Number.MAX_SAFE_INTEGER) });
  const records = found.slice(0, query.limit);

  const rows = records.map((run) => [
    run.id,
    run.command,
    statusOf(run),
    localTime(run.startedAt).slice(0, -3),
    run.createdBy.name,
  ]);
  if (rows.length > 0) io.table(['Run', 'Command', 'Status', 'Started', 'By'], rows);
  else io.comment('There are no such runs.');
  if (found.length > records.length) io.comment('There are older runs. Raise --limit to see them.');

  const waiting = records.find(({ status }) => status === 'waiting');
  if (waiting) io.comment(`Continue a waiting run with: ${runtime.commandLine('runs:resume', waiting.id)}`);

  // Code that runs this command gets the records too. A terminal has no use for them, and they may be large.
  const { caller, context } = currentInvocation();
  return !caller && context.client.processCapture === 'copy' ? undefined : recordsOf(runs, query);
}

async function recordsOf(runs: Runs, query: RunQuery): Promise<RunRecord[]> {
  const records: RunRecord[] = [];
  const read = (before: string | undefined): ReturnType<Runs['records']> =>
    runs.records({ ...query, before, limit: Math.min(EXPORTED_AT_ONCE, query.limit - records.length) });

  for await (const page of inPages(EXPORTED_AT_ONCE, ({ before }) => read(before)))
    if (records.push(...page) >= query.limit) break;

  return records;
}

export async function showRun(runtime: AppRuntime, io: Output, id: string): Promise<RunRecord> {
  const runs = await runtime.runs();
  const run = await runs.get(id);
  if (wantsResult()) return run;

  const showValues = (title: string, values: [string, string][]): void => {
    if (values.length > 0) io.line(styled`\n<options=bold>${title}</>`);
    for (const [name, value] of values)
      io.line(styled`  <info>${singleLine(name)}</info> ${value.replaceAll('\n', '\n    ')}`);
  };
  const asJson = (values: object): [string, string][] =>
    Object.entries(values).map(([name, value]) => [`${name}:`, JSON.stringify(value)]);
  const stepRow = (step: string): [string, string] => [
    step,
    `${stateOf(run, step)}\n${run.stepOutputs[step] ?? ''}`.trimEnd(),
  ];

  io.line(styled`<options=bold>${run.command}</> <comment>${run.id}</comment>`);
  for (const [name, value] of factsOf(runtime, run)) io.line(`${name.padEnd(9)} ${value}`);
  showValues('Waits', waitRows(runtime, run));
  showValues('Input', asJson(run.input));
  showValues('Steps', run.steps.map(stepRow));
  showValues('Rollback', run.undoSteps.map(stepRow));
  showValues('Batches', batchRows(runtime, run));
  showValues('Children', await childRows(runs, run));
  showValues(
    'Attempts',
    run.attempts.filter(({ retriedAt }) => retriedAt || run.status === 'cancelled').map(attemptRow),
  );
  showValues(
    'Answers',
    run.answers.map(({ name, summary, by, origin }) => [`${name}:`, `${summary || '(empty)'} (${by.name}, ${origin})`]),
  );
  showValues('Context', asJson(run.context));

  return run;
}

export async function printLog(runtime: AppRuntime, io: Output, id: string): Promise<void> {
  const runs = await runtime.runs();
  await runs.find(id);

  for await (const text of runs.events.log(id)) io.write(text);
}

function factsOf(runtime: AppRuntime, run: RunRecord): [string, string][] {
  // A process that was cut off may have worked on after it was last seen.
  const after = run.status === 'interrupted' ? 'after at least' : 'after';
  const duration = run.finishedAt && ` ${after} ${formatDuration(durationOf(run, run.attempts))}`;

  const facts: [string, string | null | false][] = [
    ['Status', `${run.status}${duration ?? ''}${run.exitCode ? `, exit code ${run.exitCode}` : ''}`],
    ['Started', `${localTime(run.startedAt)} by ${run.createdBy.name} (${run.origin})`],
    ['Parent', run.parentId],
    ['Cancelled', run.cancelledBy && `by ${run.cancelledBy.name}`],
    ['Due', run.dueAt && localTime(run.dueAt)],
    ...run.prompts.map(({ label, name }): [string, string] => ['Asks', `${singleLine(label)} (${name})`]),
    ['Error', run.error?.message ?? null],
    ['Items', run.failedItems > 0 && `${formatCount(run.failedItems)} failed`],
    ['Rollback', rollbackFact(runtime, run)],
    ['Result', run.result !== null && JSON.stringify(run.result)],
    ['Continue', wayOn(runtime, run)],
  ];

  return facts.filter((fact): fact is [string, string] => Boolean(fact[1]));
}

function wayOn(runtime: AppRuntime, { id, status, expiresAt, rollback }: RunRecord): string | null {
  const until = expiresAt ? ` (until ${localTime(expiresAt)})` : '';
  if (isWaitingOrQueued(status)) return `${runtime.commandLine('runs:resume', id)}${until}`;
  if (rollback === 'failed') return `${runtime.commandLine('runs:rollback', id)} (or give it up with --dismiss)`;

  return isRetryable(status) && expiresAt ? `${runtime.commandLine('runs:retry', id)}${until}` : null;
}

function rollbackFact(runtime: AppRuntime, { id, rollback, rollbackError }: RunRecord): string | null {
  if (rollback === 'available') return `available: ${runtime.commandLine('runs:rollback', id)}`;

  return rollbackError ? `${rollback ?? 'dismissed after it failed'}: ${rollbackError.message}` : rollback;
}

function attemptRow(attempt: Attempt): [string, string] {
  const { number, status, step, failedAt, error, retriedAt } = attempt;
  const retry = retriedAt ? `\n${describeRetry(attempt)}, ${localTime(retriedAt)}` : '';

  return [String(number), `${status}${step ? ` at ${step}` : ''}, ${localTime(failedAt)}\n${error.message}${retry}`];
}

function stateOf(run: RunRecord, step: string): string {
  const times = run.stepTimes[step];
  if (times?.finishedAt) return `done in ${formatDuration(durationOf(times, run.attempts))}`;

  if (run.undoSteps.includes(step)) return times ? (run.rollback === 'running' ? run.status : 'failed') : 'not run';

  // During a rollback, the status and the current step are those of an undo method.
  if (run.rollback === 'running' && step === run.failedAtStep) return 'failed';
  if (run.rollback === 'running' && step === run.cancelledAtStep) return 'cancelled';

  return step === run.currentStep ? run.status : 'not run';
}
