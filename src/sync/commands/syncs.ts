import { CuecardError, hasCode } from '../../base/errors.ts';
import { CommandWarning } from '../../command/exits.ts';
import { progress } from '../../output/functions/progress.ts';
import { countOf, listOf } from '../../output/wording.ts';
import { confirm } from '../../prompt/kinds/confirm.ts';
import { multiselect, select } from '../../prompt/kinds/select.ts';
import { text } from '../../prompt/kinds/text.ts';
import { wantsResult } from '../../run/index.ts';
import { ROW } from '../database/rows.ts';
import { refuse } from '../hub.ts';
import { refuseManaged } from '../manage/platforms.ts';
import { assign, assignmentOf } from '../manage/records.ts';
import { catchUp } from '../manage/repair.ts';
import { type SyncView, viewSyncs } from '../manage/status.ts';
import {
  addSync,
  draftEdit,
  draftSync,
  editSync,
  findSync,
  type NewSync,
  removeSync,
  type Saved,
} from '../manage/syncs.ts';
import { usualTerms } from '../manage/terms.ts';
import { keepUp } from '../source/upkeep.ts';
import { ago, figuresOf, STATUS_WORDS, wayOf } from '../wording.ts';
import { type Desk, putIntoEffect } from './desk.ts';
import { askTerms } from './terms-form.ts';

export { readMap } from '../manage/terms.ts';

export async function status({ hub, io }: Desk): Promise<SyncView[]> {
  await keepUp(hub);
  const syncs = await viewSyncs(hub);
  if (wantsResult()) return syncs;

  const rows = syncs.map((sync) => [sync.id, STATUS_WORDS[sync.status], ...Object.values(figuresOf(sync))]);
  if (rows.length > 0) io.table(['Sync', 'Status', 'Backlog', 'Lag', 'Set aside', 'Last delivery'], rows);
  else io.comment(`${hub.settings.platform} has no syncs. Add one with sync:add, or at the platform that sends.`);

  for (const { id, source, asOf } of syncs.filter((sync) => sync.source !== hub.settings.platform))
    io.comment(`${id} is sent by ${source}, ${asOf ? `which reported this ${ago(asOf)}` : 'which has its figures'}.`);
  for (const { id, lastError } of syncs) if (lastError) io.warn(`${id}: ${lastError}`);
  if (syncs.some(({ setAside }) => setAside)) io.comment('sync:errors shows the records that are set aside.');
  return syncs;
}

export async function add(desk: Desk, given: NewSync): Promise<SyncView | undefined> {
  const saved = await addSync(desk.hub, given);
  desk.io.success(`Added ${saved.sync.id}: ${wayOf(saved.sync)}.`);
  await putIntoEffect(desk, saved.warnings);

  if (saved.sync.source === desk.hub.settings.platform) await copy(desk, saved);
  return (await viewSyncs(desk.hub, [saved.sync]))[0];
}

/** As `add`, with a question for everything. */
export async function guide(desk: Desk, chosenTarget?: string): Promise<SyncView | undefined> {
  const { hub } = desk;
  const { platform: own, primary, send } = hub.settings;
  const others = (await hub.documents.list('platform')).filter(({ sealed }) => sealed).map(({ name }) => name);

  const source =
    primary && !chosenTarget
      ? await select({ name: 'source', label: 'From which platform?', options: [own, ...others] })
      : own;
  if (source === own && send.length === 0)
    refuse('No table may leave this platform. List them in sync.send in the config.');

  const question = { name: 'table', label: 'Which table?' };
  const table = await (source === own
    ? select({ ...question, options: send.map((entry) => entry.table) })
    : text({ ...question, required: true }));
  const targets = [...new Set([...others, own].filter((name) => name !== source)), source];
  const target = chosenTarget ?? (await select({ name: 'target', label: 'To which platform?', options: targets }));

  const ends = { source, table, target };
  const terms = await askTerms(hub, { ...ends, ...usualTerms(table) }, (changes) =>
    draftSync(hub, { ...ends, ...changes }),
  );
  return add(desk, { ...ends, ...terms });
}

export async function edit(desk: Desk, id: string): Promise<void> {
  const { hub, io } = desk;
  const sync = await findSync(hub, id);
  if (sync.isManaged) refuseManaged(id);

  const { warnings } = await editSync(hub, id, await askTerms(hub, sync, (changes) => draftEdit(hub, sync, changes)));
  io.success(`Saved ${id}. A server brings the target in line with it.`);
  await putIntoEffect(desk, warnings);
}

export async function switchTo(desk: Desk, id: string, enabled: boolean): Promise<void> {
  await editSync(desk.hub, id, { enabled });
  desk.io.success(enabled ? `${id} is on.` : `${id} is off. Its changes are kept until it is on again.`);
  await putIntoEffect(desk);
}

export async function remove(desk: Desk, id: string, isForced: boolean): Promise<void> {
  const [view] = await viewSyncs(desk.hub, [await findSync(desk.hub, id)]);
  const undelivered = (view?.backlog ?? 0) + (view?.setAside ?? 0);
  const label = `${id} has ${countOf(undelivered, 'change')} undelivered. Remove it even so, as --force does?`;
  if (undelivered > 0 && !isForced && !view?.managed && !(await confirm({ name: 'remove', label })))
    refuse(`${id} stays. To remove it with its backlog, add --force.`);

  await removeSync(desk.hub, id);
  await putIntoEffect(desk);
  desk.io.success(`Removed ${id} and its triggers. The target keeps its rows.`);
}

/** Without `given`, it asks. */
export async function assignRecord(
  { hub, io }: Desk,
  table: string,
  identifier: string,
  given?: string[],
): Promise<string[]> {
  const { offered, platforms: now } = await assignmentOf(hub, table, identifier);
  const platforms =
    given ??
    (await multiselect({ name: 'platforms', label: 'Which platforms get it?', options: offered, default: now }));

  await assign(hub, table, identifier, platforms);
  io.success(`It goes to ${listOf(platforms, 'and') || 'no platform'}.`);
  return platforms;
}

async function copy({ hub, io }: Desk, { sync, isCompared }: Saved): Promise<void> {
  const streams = (await keepUp(hub)).filter((stream) => stream.sync.id === sync.id);
  const [view] = streams.length === 0 ? await viewSyncs(hub, [sync]) : [];
  if (view) throw new CuecardError('sync_failed', `${sync.id} is saved, but captures nothing yet. ${view.lastError}`);

  let total = 0;
  for (const { keys, conditions, table } of streams) {
    const unidentified = await keys.count(hub.database, keys.lackingKey(), ...conditions(ROW));
    if (unidentified > 0)
      io.warn(`${table.name} has ${countOf(unidentified, 'row')} without an identifier. Each is sent once it has one.`);
    total += (await keys.count(hub.database, ...conditions(ROW))) - unidentified;
  }

  if (!sync.copy) return;
  if (!isCompared) return io.comment('A web:serve copies the rows once the target answers.');

  const bar = progress({ label: `Copying to ${sync.target}`, total });
  let shown = 0;
  const onCopied = (count: number): void => {
    bar.advance(Math.max(0, count - shown));
    shown = count;
  };

  try {
    bar.start();
    const left = await catchUp(hub, sync, { signal: io.signal, onCopied });
    bar.finish();
    if (left > 0) io.warn(`${countOf(left, 'record')} had to be set aside. sync:errors says why.`);
  } catch (error) {
    if (!hasCode(error, 'sync_failed')) throw error;
    throw new CommandWarning(`The copy has stopped, and a web:serve goes on with it: ${error.message}`);
  }
}
