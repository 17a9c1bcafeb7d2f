// How a run comes into this process: started afresh, or taken over from the store.

import { fieldsToJson } from '../../base/json.ts';
import type { LoadedCommand } from '../../command/load.ts';
import { inputsOf, type ResolvedInput, resolveInput } from '../../command/resolve.ts';
import { Execution } from '../engine/execution.ts';
import type { ClientSession, Launch, RunHost } from '../engine/host.ts';
import type { Permit } from '../engine/turn.ts';
import { assertStorable, decode, encode } from '../journal/codec.ts';
import { Journal, retryEntries } from '../journal/journal.ts';
import { readJournal } from '../journal/journal-pages.ts';
import { Recorder } from '../journal/recorder.ts';
import { storableFields } from '../journal/state.ts';
import type { Storage } from '../journal/storage.ts';
import { timingOf } from '../journal/storage.ts';
import { Writer } from '../journal/writer.ts';
import { journalErased } from '../model/errors.ts';
import { MASK } from '../model/record.ts';
import type { RunRow } from '../model/store.ts';
import { newRun } from '../model/transition.ts';
import type { ActiveRuns } from './active-runs.ts';
import type { ConcurrencyLimiter } from './concurrency.ts';
import { successionFor } from './restart.ts';

/** What a run is brought in with. `holder` is this process's worker. */
export interface Intake {
  host: RunHost;
  storage: Storage;
  holder: string;
  held: ActiveRuns;
  slots: ConcurrencyLimiter;
}

export interface Start {
  id: string;
  launch: Launch;
  idempotencyKey: string | null;
}

export interface Resumption {
  /** Reuses nothing of the step that is retried. */
  fresh?: boolean;
  /** The slot that has been taken for it. */
  seat?: Permit | undefined;
}

/** Records the start of a run. Gives undefined if its idempotency key is taken. */
export async function createRun(intake: Intake, start: Start, seat?: Permit): Promise<Execution | undefined> {
  const { host, storage, holder, held } = intake;
  const { id, launch } = start;
  const { writer, recorder } = describeStart(intake, start, holder);

  const lock = await host.lock(launch.command, launch.input, id);
  let isStored = false;
  try {
    isStored = await writer.insert();
  } finally {
    if (!isStored) await lock?.();
  }

  const succession = successionFor(storage, held, writer);
  return isStored ? new Execution({ host, launch, recorder, lock, seat, succession }) : undefined;
}

/** Records a run for whichever process has a slot first. False if its idempotency key is taken. */
export async function queueRun(intake: Intake, start: Start): Promise<boolean> {
  const { id, launch } = start;
  const { writer } = describeStart(intake, start, null);

  // An isolated command that is running is refused now, as it would be if there were a slot.
  await (await intake.host.lock(launch.command, launch.input, id))?.();

  return writer.insert();
}

function describeStart(
  { host, storage }: Intake,
  { id, launch, idempotencyKey }: Start,
  holder: string | null,
): { writer: Writer; recorder: Recorder } {
  const { command, input, client } = launch;
  const { name, description } = command.spec;
  const idempotent = command.definition.idempotent === true;
  const identity = { id, command: name, description, origin: client.origin, createdBy: client.user };
  const row = newRun({ ...identity, idempotent, idempotencyKey, holder }, timingOf(storage));
  const writer = new Writer(storage, row);
  writer.history = command.definition.back ? [] : undefined;
  const recorder = new Recorder(writer, new Journal(), storage);

  // A value that a schema made into an object of its own class is made again from what was given.
  const kept = { ...input, values: storableFields(input.values) };
  assertStorable(kept, `The input of ${command.spec.name}`, 'Pass plain data.');
  writer.append({ type: 'start', input: encode(kept), directory: process.cwd(), baseUrl: client.baseUrl });
  recorder.keepSupplied(client.answers?.unused ?? []);
  recorder.conceal(host.secrets);
  recorder.concealInput(command, input);
  writer.set({ input: fieldsToJson(shownInput(command, input), writer.secrets.mask) });
  writer.event({ type: 'status', status: row.status });

  return { writer, recorder };
}

/** Takes a run that no live process holds, in order to resume or retry it. Gives undefined if it has changed meanwhile. */
export async function takeOver(
  intake: Intake,
  found: RunRow,
  client: ClientSession,
  resumption: Resumption,
): Promise<Execution | undefined> {
  const { runs } = intake.storage.store;
  const claim = { holder: intake.holder, epoch: found.epoch + 1 };
  if (!(await runs.commit(found, { fields: claim }))) return undefined;

  try {
    return await restore(intake, { ...found, ...claim }, client, resumption);
  } catch (error) {
    await runs.release(found.id, claim.epoch);
    throw error;
  }
}

async function restore(
  intake: Intake,
  row: RunRow,
  client: ClientSession,
  { fresh = false, seat }: Resumption,
): Promise<Execution> {
  const { host, storage, held, slots } = intake;
  const { journal, entries, pages } = await readJournal(storage, row.id);
  if (!journal.start) throw journalErased(row.id);

  const command = await host.findCommand(row.command);
  client.enterDirectory?.(journal.start.directory, row.origin);
  const input = await restoreInput(command, decode(journal.start.input), host);
  const step = row.currentStep === null ? undefined : await storage.store.runs.findStep(row.id, row.currentStep);
  const writer = new Writer(storage, row, pages, step);
  writer.history = command.definition.back ? entries : undefined;
  const recorder = new Recorder(writer, journal, storage);
  recorder.conceal(host.secrets);
  recorder.concealInput(command, input);

  await storage.files.fetchUploads(row.id);
  if (row.status !== 'waiting') await journal.endLeftoverGroups();
  const lock = await host.lock(command, input, row.id);
  try {
    if (row.status !== 'waiting') await markRestarted(writer, journal, fresh);
  } catch (error) {
    await lock?.();
    throw error;
  }

  return new Execution({
    host,
    // Nobody is there to answer a schedule's prompts, whoever has approved it meanwhile.
    launch: {
      command,
      input,
      client: row.origin === 'schedule' && !client.frontEnd ? { ...client, unattended: true } : client,
    },
    seat: seat ?? (client.frontEnd ? undefined : slots.seatFor(row.id, command)),
    recorder,
    lock,
    starter: { user: row.createdBy, origin: row.origin },
    succession: successionFor(storage, held, writer),
  });
}

/** A queued run goes on unasked, so unlike a retry it keeps the failures in its journal. */
function markRestarted(writer: Writer, journal: Journal, fresh: boolean): Promise<void> {
  const isRetry = fresh || writer.row.status !== 'queued';
  writer.transition(isRetry ? { type: 'retry', isQueued: false } : { type: 'work' });

  for (const entry of isRetry ? retryEntries(fresh) : []) {
    writer.append(entry);
    journal.apply(entry);
  }

  return writer.commit();
}

/** The input as it was at the start. Only what was not kept, such as an option that a deploy added, is worked out anew. */
async function restoreInput(command: LoadedCommand, kept: ResolvedInput, { env }: RunHost): Promise<ResolvedInput> {
  const isMissing = ({ spec }: { spec: { name: string } }): boolean => !Object.hasOwn(kept.values, spec.name);
  const rest = {
    ...command,
    arguments: command.arguments.filter(isMissing),
    options: command.options.filter(isMissing),
  };
  const { values } = await resolveInput(rest, new Map(Object.entries(kept.given)), { env, raw: kept.raw });

  return { ...kept, values: { ...values, ...kept.values } };
}

function shownInput(command: LoadedCommand, { values }: ResolvedInput): Record<string, unknown> {
  const present = inputsOf(command).filter(({ spec }) => values[spec.name] !== undefined);

  return Object.fromEntries(present.map(({ spec }) => [spec.name, spec.secret ? MASK : values[spec.name]]));
}
