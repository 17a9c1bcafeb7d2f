import { isObject } from '../../base/objects.ts';
import { readJournal, type Storage } from '../journal/storage.ts';
import type { AnswerRecord, RunRecord } from '../model/record.ts';

/** The errors with which a command refuses to go on. Any other names a cause of its own. */
const REFUSALS = ['command_failed', 'call_failed', 'exit_code'];

export async function standingRejection(storage: Storage, run: RunRecord): Promise<AnswerRecord | undefined> {
  if (run.status !== 'failed' || !run.expiresAt || !REFUSALS.includes(run.error?.code ?? '')) return undefined;

  const latest = new Map(run.answers.filter(({ kind }) => kind === 'approval').map((each) => [each.label, each]));
  const rejection = [...latest.values()].findLast(({ value }) => isObject(value) && !value.approved);
  // A record can be read without the key that its journal needs.
  const read = rejection && (await readJournal(storage, run.id).catch(() => undefined));

  return read && !read.journal.rejections.areAskedAgain ? rejection : undefined;
}
