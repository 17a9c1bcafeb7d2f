// How a run comes into this process: newly started, or claimed from the store.

import { isoTime, timeIn } from '../../base/clock.ts';
import { timeOfId } from '../../base/ids.ts';
import { fieldsToJson } from '../../base/json.ts';
import type { LoadedCommand } from '../../command/load.ts';
import { inputsOf, type ResolvedInput, resolveInput, secretInputs } from '../../command/resolve.ts';
import { Execution, type ExecutionParts } from '../engine/execution.ts';
import type { ClientSession, Launch, Permit, QueuedStart, RunHost } from '../engine/host.ts';
import { assertStorable, decode, encode } from '../journal/codec.ts';
import { Journal, retryEntries } from '../journal/journal.ts';
import { maskGivenInput } from '../journal/masks.ts';
import { storableFields } from '../journal/state/fields.ts';
import { readJournal, timingOf } from '../journal/storage.ts';
import { StoredRecorder } from '../journal/stored-recorder.ts';
import { retireTakenBack } from '../journal/taken-back.ts';
import { Writer } from '../journal/writer.ts';
import { journalErased } from '../model/errors.ts';
import type { Outcome } from '../model/outcome.ts';
import { type Actor, MASK } from '../model/record.ts';
import type { RunRow } from '../model/store.ts';
import { newRun } from '../model/transition.ts';
import type { ActiveRun } from './active-runs.ts';
import { assertRetryable } from './unclaimed.ts';
import type { Worker } from './worker.ts';

type WorkerParts = Pick<Worker, 'host' | 'storage' | 'heartbeat' | 'active' | 'limiter'>;

export interface Start {
  id: string;
  launch: Launch;
  idempotencyKey: string | null;
  /** Set for a run that nobody waits at the start of. It takes its lock in its turn, and works in its worker's folder. */
  background?: Pick<QueuedStart, 'delay' | 'parent' | 'secrets'>;
}

export interface ClaimOptions {
  /** Reuses nothing of the step that is retried. */
  fresh?: boolean;
  /** Replays the step only in order to end the run in this way. */
  stopAs?: Outcome;
  /** The permit that has been taken for it. */
  permit?: Permit | undefined;
}

/** Records the start of a run. Gives undefined if its idempotency key is taken. */
export async function createRun(worker: WorkerParts, start: Start, permit?: Permit): Promise<ActiveRun | undefined> {
  const { host, heartbeat } = worker;
  const { id, launch } = start;
  const { writer, recorder } = describeStart(worker, start, heartbeat.id);

  const lock = await host.lock(launch.command, launch.input, id);
  let isStored = false;
  try {
    isStored = await writer.insert();
  } finally {
    if (!isStored) await lock?.();
  }

  return isStored ? activate(worker, writer, { launch, recorder, lock, permit }) : undefined;
}

/** Records a run for whichever process has room for it first. False if its idempotency key is taken. */
export async function queueRun(worker: WorkerParts, start: Start): Promise<boolean> {
  const { id, launch } = start;
  const { writer } = describeStart(worker, start, null);

  // An isolated command that is running is refused now, as it would be if it started at once.
  const lock = start.background ? undefined : await worker.host.lock(launch.command, launch.input, id);
  let isStored = false;

  try {
    isStored = await writer.insert();
  } finally {
    await lock?.(isStored);
  }

  return isStored;
}

function describeStart(
  { host, storage }: WorkerParts,
  { id, launch, idempotencyKey, background }: Start,
  holder: string | null,
): { writer: Writer; recorder: StoredRecorder } {
  const { command, input, client } = launch;
  const { name, description } = command.spec;
  const idempotent = command.definition.idempotent === true;
  const identity = { id, command: name, description, origin: client.origin, createdBy: client.user };
  const { parent, delay } = background ?? {};
  const lineage = parent && { parentId: parent.id, depth: parent.depth + 1, rootCommand: parent.rootCommand };
  const rollbackMode = rollbackModeOf(command);
  const row = newRun(
    { ...identity, ...lineage, idempotent, idempotencyKey, holder, rollbackMode },
    timingOf(storage),
    delay,
  );
  // Lists find a time by the id, which was made before the listeners were asked, however long they took.
  row.startedAt = isoTime(Math.min(timeOfId(id), Date.parse(row.startedAt)));
  const writer = new Writer(storage, row);
  writer.history = command.definition.back ? [] : undefined;
  const recorder = new StoredRecorder(writer, new Journal());

  // A value that a schema made into an object of its own class is made again from what was given.
  const kept = { ...input, values: storableFields(input.values) };
  assertStorable(kept, `The input of ${command.spec.name}`, 'Pass plain data.');
  writer.append({
    type: 'start',
    format: 2,
    input: encode(kept),
    directory: background ? '' : process.cwd(),
    baseUrl: client.baseUrl,
  });
  recorder.keepSupplied(client.answers?.unused ?? []);
  recorder.conceal([host.secrets, background?.secrets, secretInputs(command, input)]);
  writer.set({
    input: fieldsToJson(shownInput(command, input.values), writer.secrets.mask),
    givenInput: maskGivenInput(shownInput(command, input.explicit), writer.secrets),
  });
  writer.events.add({ type: 'status', status: row.status });

  return { writer, recorder };
}

/** Raises the run's epoch, which shuts out its former holder, and loads it. Gives undefined if it has changed meanwhile. */
export async function claimRun(
  worker: WorkerParts,
  found: RunRow,
  client: ClientSession,
  options: ClaimOptions,
): Promise<ActiveRun | undefined> {
  const { runs } = worker.storage.store;
  const hasChildren = found.waits.some(({ kind }) => kind === 'children');
  // The wake-up is cleared below, so the run stays due until its replay has looked at the children.
  const claim = {
    holder: worker.heartbeat.id,
    epoch: found.epoch + 1,
    ...(hasChildren && found.status === 'waiting' && { wakeAt: timeIn(0) }),
  };
  if (!(await runs.commit(found, { fields: claim }))) return undefined;

  try {
    if (hasChildren) await runs.clearWakeup(found.id);
    return await restore(worker, { ...found, ...(await runs.readValues(found.id)), ...claim }, client, options);
  } catch (error) {
    await runs.release(found.id, claim.epoch);
    throw error;
  }
}

async function restore(
  worker: WorkerParts,
  row: RunRow,
  client: ClientSession,
  { fresh = false, permit, stopAs }: ClaimOptions,
): Promise<ActiveRun> {
  const { host, storage, limiter } = worker;
  const { journal, entries, pages } = await readJournal(storage, row.id);
  if (!journal.start) throw journalErased(row.id);
  if (stopAs) journal.reopenLastAnswer();
  else assertRetryable(row, journal, fresh);

  const command = await host.findCommand(row.command);
  if (journal.start.directory) client.enterDirectory?.(journal.start.directory, row.origin);
  const input = await restoreInput(command, decode(journal.start.input), host);
  const step = row.currentStep === null ? undefined : await storage.store.runs.findStep(row.id, row.currentStep);
  const writer = new Writer(storage, row, pages, step);
  writer.history = command.definition.back ? entries : undefined;
  if (!row.endsAs) writer.set({ rollbackMode: rollbackModeOf(command) });
  const recorder = new StoredRecorder(writer, journal);
  recorder.conceal([host.secrets, secretInputs(command, input)]);

  await storage.files.fetchUploads(row.id);
  if (row.status !== 'waiting' || stopAs) await journal.endLeftoverGroups();
  const lock = await host.lock(command, input, row.id);
  try {
    if (row.status !== 'waiting' && !stopAs) await markRestarted(writer, journal, client.user, fresh);
  } catch (error) {
    await lock?.(true);
    throw error;
  }

  return activate(worker, writer, {
    // Nobody is there to answer a schedule's prompts, whoever has approved it meanwhile.
    launch: {
      command,
      input,
      client: row.origin === 'schedule' && !client.frontEnd ? { ...client, unattended: true } : client,
    },
    permit: permit ?? (client.frontEnd ? undefined : limiter.permitFor(row.id, command)),
    recorder,
    lock,
    stopAs,
    starter: { user: row.createdBy, origin: row.origin },
  });
}

/** An execution that restarts stays with this process and keeps its writer. Requests for the run wait meanwhile. */
function activate(
  { host, active }: WorkerParts,
  writer: Writer,
  parts: Omit<ExecutionParts, 'host' | 'replace'>,
): ActiveRun {
  const replace: ExecutionParts['replace'] = async (prepare) =>
    (await active.add(writer.row.id, async () => ({ writer, execution: await prepare() }))) as Execution;

  return { writer, execution: new Execution({ ...parts, host, replace }) };
}

/** A queued run goes on unasked, so unlike a retry it keeps the failures in its journal. */
function markRestarted(writer: Writer, journal: Journal, by: Actor, fresh: boolean): Promise<void> {
  const { status, error } = writer.row;
  const isRetry = fresh || status !== 'queued';
  writer.transition(isRetry ? { type: 'retry', isQueued: false, by, fresh } : { type: 'work' });

  for (const entry of isRetry ? retryEntries({ status, error }, fresh) : []) {
    journal.apply(entry);
    writer.append(entry);
  }
  if (!writer.row.endsAs) retireTakenBack(writer, journal);

  return writer.commit();
}

function rollbackModeOf({ definition: { rollback } }: LoadedCommand): RunRow['rollbackMode'] {
  return rollback === true ? 'auto' : rollback || null;
}

/** The input as it was at the start. Only what was not kept, such as an option that a deploy added, is worked out anew. */
export async function restoreInput(
  command: LoadedCommand,
  kept: ResolvedInput,
  { env }: RunHost,
): Promise<ResolvedInput> {
  const isMissing = ({ spec }: { spec: { name: string } }): boolean => !Object.hasOwn(kept.values, spec.name);
  const rest = {
    ...command,
    arguments: command.arguments.filter(isMissing),
    options: command.options.filter(isMissing),
  };
  const { values } = await resolveInput(rest, new Map(Object.entries(kept.given)), { env, raw: kept.raw });

  return { ...kept, values: { ...values, ...kept.values } };
}

function shownInput(command: LoadedCommand, values: Record<string, unknown>): Record<string, unknown> {
  const present = inputsOf(command).filter(
    ({ spec }) => Object.hasOwn(values, spec.name) && values[spec.name] !== undefined,
  );

  return Object.fromEntries(present.map(({ spec }) => [spec.name, spec.secret ? MASK : values[spec.name]]));
}
