// Records as files for other programs.

import { jsonLine } from '../base/text.ts';
import { countRetries, durationOf } from '../run/model/attempts.ts';
import type { RunRecord } from '../run/model/record.ts';
import { csvFormat } from './csv.ts';

/** The most records that are in memory at a time. */
export const EXPORTED_AT_ONCE = 100;

const CSV = csvFormat<RunRecord>({
  id: (run) => run.id,
  command: (run) => run.command,
  status: (run) => run.status,
  origin: (run) => run.origin,
  user: (run) => run.createdBy.name,
  startedAt: (run) => run.startedAt,
  finishedAt: (run) => run.finishedAt,
  seconds: (run) => run.finishedAt && durationOf(run, run.attempts) / 1000,
  exitCode: (run) => run.exitCode,
  step: (run) => run.currentStep,
  errorCode: (run) => run.error?.code,
  error: (run) => run.error?.message,
  input: (run) => jsonLine(run.input),
  answers: (run) => jsonLine(Object.fromEntries(run.answers.map(({ name, value }) => [name, value]))),
  result: (run) => (run.result === null ? null : jsonLine(run.result)),
  retries: countRetries,
  retriedBy: (run) => [...new Set(run.attempts.flatMap(({ retriedBy }) => retriedBy?.name ?? []))].join(', ') || null,
  attempts: (run) => (run.attempts.length > 0 ? jsonLine(run.attempts) : null),
  cancelledBy: (run) => run.cancelledBy?.name,
  failedItems: (run) => run.failedItems,
  parentId: (run) => run.parentId,
  rollback: (run) => run.rollback,
  rollbackError: (run) => run.rollbackError?.message,
});

/** Each format's media type, the start of its file, and its line for a record. */
export const EXPORT_FORMATS = {
  jsonl: { type: 'application/x-ndjson', heading: '', line: (run: RunRecord): string => `${jsonLine(run)}\n` },
  csv: CSV,
};
