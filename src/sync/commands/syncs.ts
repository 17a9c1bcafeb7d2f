import { CuecardError, hasCode } from '../../base/errors.ts';
import { countOf, listOf } from '../../base/wording.ts';
import { CommandWarning } from '../../command/exits.ts';
import { progress } from '../../output/functions/progress.ts';
import { confirm } from '../../prompt/kinds/confirm.ts';
import { multiselect, select } from '../../prompt/kinds/select.ts';
import { text } from '../../prompt/kinds/text.ts';
import { wantsResult } from '../../run/index.ts';
import { ROW } from '../database/rows.ts';
import { refuse } from '../engine.ts';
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
import { defaultTerms } from '../manage/terms.ts';
import { ensureCapture } from '../source/capture.ts';
import { ago, describeDirection, figuresOf, STATUS_WORDS } from '../wording.ts';
import { applyAndWarn, type CommandContext } from './context.ts';
import { askTerms } from './terms-form.ts';

export { readMap } from '../manage/terms.ts';

export async function status({ engine, io }: CommandContext): Promise<SyncView[]> {
  await ensureCapture(engine);
  const syncs = await viewSyncs(engine);
  if (wantsResult()) return syncs;

  const rows = syncs.map((sync) => [sync.id, STATUS_WORDS[sync.status], ...Object.values(figuresOf(sync))]);
  if (rows.length > 0) io.table(['Sync', 'Status', 'Backlog', 'Lag', 'Set aside', 'Last delivery'], rows);
  else io.comment(`${engine.settings.platform} has no syncs. Add one with sync:add, or at the platform that sends.`);

  for (const { id, source, asOf } of syncs.filter((sync) => sync.source !== engine.settings.platform))
    io.comment(`${id} is sent by ${source}, ${asOf ? `which reported this ${ago(asOf)}` : 'which has its figures'}.`);
  for (const { id, lastError } of syncs) if (lastError) io.warn(`${id}: ${lastError}`);
  if (syncs.some(({ setAside }) => setAside)) io.comment('sync:errors shows the records that are set aside.');
  return syncs;
}

export async function add(context: CommandContext, given: NewSync): Promise<SyncView | undefined> {
  const saved = await addSync(context.engine, given);
  context.io.success(`Added ${saved.sync.id}: ${describeDirection(saved.sync)}.`);
  await applyAndWarn(context, saved.warnings);

  if (saved.sync.source === context.engine.settings.platform) await copy(context, saved);
  return (await viewSyncs(context.engine, [saved.sync]))[0];
}

/** As `add`, but prompts for every setting. */
export async function guide(context: CommandContext, chosenTarget?: string): Promise<SyncView | undefined> {
  const { engine } = context;
  const { platform: own, primary, send } = engine.settings;
  const others = (await engine.documents.list('platform')).filter(({ sealed }) => sealed).map(({ name }) => name);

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
  const terms = await askTerms(engine, { ...ends, ...defaultTerms(table) }, (changes) =>
    draftSync(engine, { ...ends, ...changes }),
  );
  return add(context, { ...ends, ...terms });
}

export async function edit(context: CommandContext, id: string): Promise<void> {
  const { engine, io } = context;
  const sync = await findSync(engine, id);
  if (sync.isManaged) refuseManaged(id);

  const { warnings } = await editSync(
    engine,
    id,
    await askTerms(engine, sync, (changes) => draftEdit(engine, sync, changes)),
  );
  io.success(`Saved ${id}. A server brings the target in line with it.`);
  await applyAndWarn(context, warnings);
}

export async function switchTo(context: CommandContext, id: string, enabled: boolean): Promise<void> {
  await editSync(context.engine, id, { enabled });
  context.io.success(enabled ? `${id} is on.` : `${id} is off. Its changes are kept until it is on again.`);
  await applyAndWarn(context);
}

export async function remove(context: CommandContext, id: string, isForced: boolean): Promise<void> {
  const [view] = await viewSyncs(context.engine, [await findSync(context.engine, id)]);
  const undelivered = (view?.backlog ?? 0) + (view?.setAside ?? 0);
  const label = `${id} has ${countOf(undelivered, 'change')} undelivered. Remove it even so, as --force does?`;
  if (undelivered > 0 && !isForced && !view?.managed && !(await confirm({ name: 'remove', label })))
    refuse(`${id} stays. To remove it with its backlog, add --force.`);

  await removeSync(context.engine, id);
  await applyAndWarn(context);
  context.io.success(`Removed ${id} and its triggers. The target keeps its rows.`);
}

/** Prompts for the platforms unless they are `given`. */
export async function assignRecord(
  { engine, io }: CommandContext,
  table: string,
  identifier: string,
  given?: string[],
): Promise<string[]> {
  const { offered, platforms: now } = await assignmentOf(engine, table, identifier);
  const platforms =
    given ??
    (await multiselect({ name: 'platforms', label: 'Which platforms get it?', options: offered, default: now }));

  await assign(engine, table, identifier, platforms);
  io.success(`It goes to ${listOf(platforms, 'and') || 'no platform'}.`);
  return platforms;
}

async function copy({ engine, io }: CommandContext, { sync, isCompared }: Saved): Promise<void> {
  const streams = (await ensureCapture(engine)).filter((stream) => stream.sync.id === sync.id);
  const [view] = streams.length === 0 ? await viewSyncs(engine, [sync]) : [];
  if (view) throw new CuecardError('sync_failed', `${sync.id} is saved, but captures nothing yet. ${view.lastError}`);

  let total = 0;
  for (const { keys, conditions, table } of streams) {
    const unidentified = await keys.count(engine.database, keys.lackingKey(), ...conditions(ROW));
    if (unidentified > 0)
      io.warn(`${table.name} has ${countOf(unidentified, 'row')} without an identifier. Each is sent once it has one.`);
    total += (await keys.count(engine.database, ...conditions(ROW))) - unidentified;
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
    const left = await catchUp(engine, sync, { signal: io.signal, onCopied });
    bar.finish();
    if (left > 0) io.warn(`${countOf(left, 'record')} had to be set aside. sync:errors says why.`);
  } catch (error) {
    if (!hasCode(error, 'sync_failed')) throw error;
    throw new CommandWarning(`The copy has stopped, and a web:serve goes on with it: ${error.message}`);
  }
}
