// Records as files for other programs.

import { printable } from '../base/escapes.ts';
import { jsonLine } from '../base/text.ts';
import { countRetries, durationOf } from '../run/model/attempts.ts';
import type { RunRecord } from '../run/model/record.ts';

/** The most records that are in memory at a time. */
export const EXPORTED_AT_ONCE = 100;

type Cell = string | number | null | undefined;

/** A spreadsheet's cell holds 32,767 characters. */
const LONGEST_CELL = 32_000;
/** Where a formula could begin: at the start, and wherever a spreadsheet of another locale would start a new cell. */
const FORMULA = /(^|[;\t\n])(?=[ "\p{Zs}\ufeff]*[=+\-@＝＋－＠])|^(?=[\t\n])/gu;
/** Without this, Excel does not read a file as UTF-8. */
const BYTE_ORDER_MARK = '\ufeff';

const COLUMNS: Record<string, (run: RunRecord) => Cell> = {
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
};

/** Each format's media type, the start of its file, and its line for a record. */
export const EXPORT_FORMATS = {
  jsonl: { type: 'application/x-ndjson', heading: '', line: (run: RunRecord): string => `${jsonLine(run)}\n` },
  csv: {
    type: 'text/csv; charset=utf-8',
    heading: `${BYTE_ORDER_MARK}${Object.keys(COLUMNS).join()}\n`,
    line(run: RunRecord): string {
      const cells = Object.values(COLUMNS).map((read) => toCell(read(run)));

      return `${cells.join()}\n`;
    },
  },
};

function toCell(value: Cell): string {
  if (typeof value !== 'string') return String(value ?? '');

  const text = printable(value).replace(FORMULA, "$1'");
  const fitting = text.length > LONGEST_CELL ? `${text.slice(0, LONGEST_CELL).replace(/\p{Cs}$/u, '')}…` : text;

  return `"${fitting.replaceAll('"', '""')}"`;
}
