// What a test can expect of a run's record, and of the runs that it started.
import { isDeepStrictEqual } from 'node:util';
import { toJson } from '../base/json.ts';
import { listOf } from '../base/wording.ts';
import type { RollbackState, RunRecord } from '../run/model/record.ts';
import { formatPattern, type Pattern } from './checks.ts';
import { isCalled } from './cues.ts';

type CheckedRun = Pick<RunRecord, 'batches' | 'rollback' | 'rollbackError'>;

/** Gives what is wrong, if anything is. */
export type RunCheck = (run: { record: CheckedRun | undefined; children: RunRecord[] }) => string | undefined;

export function hasBatch(name: Pattern, { done, failed = 0 }: { done?: number; failed?: number }): RunCheck {
  return ({ record }) => {
    const expected = `Expected the batch ${formatPattern(name)}`;
    if (!record) return `${expected}, but the run has no record. Give the command history: true.`;

    const batch = record.batches.findLast((each) => isCalled(name, each));
    if (!batch) return `${expected}, but there is none.`;
    if ((done ?? batch.done) === batch.done && failed === batch.failed) return undefined;

    const counts = `${done === undefined ? '' : `${done} done and `}${failed} failed`;
    return `${expected} to have ${counts}, but it has ${batch.done} done and ${batch.failed} failed.`;
  };
}

export function hasChild(command: string, input: Readonly<Record<string, unknown>>): RunCheck {
  const fits = (child: RunRecord): boolean =>
    child.command === command &&
    Object.entries(input).every(([name, value]) => isDeepStrictEqual(child.input[name], toJson(value)));

  return ({ children }) => {
    if (children.some(fits)) return undefined;

    const started = children.map((child) => `${child.command} ${JSON.stringify(child.input)}`);
    return `Expected a run of ${command} ${JSON.stringify(toJson(input))}, but it started ${listOf(started, 'and') || 'none'}.`;
  };
}

export function hasRollback(state: RollbackState): RunCheck {
  return ({ record }) => {
    if (record?.rollback === state) return undefined;

    const found = record?.rollback ? `it is ${record.rollback}` : 'there is none';
    const cause = record?.rollbackError ? ` ${record.rollbackError.message}` : '';
    return `Expected the rollback to be ${state}, but ${found}.${cause}`;
  };
}
