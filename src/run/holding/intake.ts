// How a run comes into this process: started afresh, or taken over from the store.

import type { LoadedCommand } from '../../command/load.ts';
import { inputsOf, type ResolvedInput, resolveInput } from '../../command/resolve.ts';
import { CuecardError } from '../../errors.ts';
import { Run, type RunParts } from '../engine/run.ts';
import type { Attendance, Launch, RunHost } from '../host.ts';
import { fieldsToJson } from '../json.ts';
import { MASK } from '../record.ts';
import { assertStorable, decode, encode } from '../recording/codec.ts';
import { Journal } from '../recording/journal.ts';
import { Recorder } from '../recording/recorder.ts';
import { storableFields } from '../recording/state.ts';
import { newRow, RETRIED_FIELDS } from '../recording/transitions.ts';
import { readJournal, type Storage, Writer } from '../recording/writer.ts';
import type { RunRow } from '../store.ts';
import { storeBack } from './going-back.ts';
import type { HeldRuns } from './held-runs.ts';

/** What a run is brought in with. `holder` is this process's worker. */
export interface Intake {
  host: RunHost;
  storage: Storage;
  holder: string;
  held: HeldRuns;
}

/** Records the start of a run. Gives undefined if its idempotency key is taken. */
export async function createRun(
  intake: Intake,
  id: string,
  launch: Launch,
  idempotencyKey: string | null,
): Promise<Run | undefined> {
  const { host, storage, holder } = intake;
  const { command, input, attendance } = launch;
  const writer = new Writer(storage, newRow(id, launch, holder, idempotencyKey));
  writer.history = command.definition.back ? [] : undefined;
  const recorder = new Recorder(writer, new Journal(), storage);

  // A value that a schema made into an object of its own class is made again from what was given.
  const kept = { ...input, values: storableFields(input.values) };
  assertStorable(kept, `The input of ${command.spec.name}`, 'Pass plain data.');
  writer.append({ type: 'start', input: encode(kept), directory: process.cwd(), baseUrl: attendance.baseUrl });
  recorder.keepSupplied(attendance.answers?.unused ?? []);
  recorder.conceal(host.secrets);
  recorder.concealInput(command, input);
  writer.set({ input: fieldsToJson(shownInput(command, input), writer.secrets.mask) });
  writer.event({ type: 'status', status: 'running' });

  const lock = await host.lock(command, input, id);
  let isStored = false;
  try {
    isStored = await writer.insert();
  } finally {
    if (!isStored) await lock?.();
  }

  return isStored ? new Run({ host, launch, recorder, lock, rewind: rewinderFor(intake, writer) }) : undefined;
}

/** Takes a run that no live process holds, in order to resume or retry it. Gives undefined if it has changed meanwhile. */
export async function takeOver(
  intake: Intake,
  found: RunRow,
  attendance: Attendance,
  fresh: boolean,
): Promise<Run | undefined> {
  const { runs } = intake.storage.store;
  const claim = { holder: intake.holder, epoch: found.epoch + 1 };
  if (!(await runs.commit(found, { fields: claim }))) return undefined;

  try {
    return await restore(intake, { ...found, ...claim }, attendance, fresh);
  } catch (error) {
    await runs.release(found.id, claim.epoch);
    throw error;
  }
}

async function restore(intake: Intake, row: RunRow, attendance: Attendance, fresh: boolean): Promise<Run> {
  const { host, storage } = intake;
  const { journal, entries, pages } = await readJournal(storage, row.id);
  if (!journal.start)
    throw new CuecardError('run_expired', `The run ${row.id} can no longer be continued. Start the command again.`);

  const command = await host.findCommand(row.command);
  attendance.enterDirectory?.(journal.start.directory);
  const input = await restoreInput(command, decode(journal.start.input), host);
  const step = row.currentStep === null ? undefined : await storage.store.runs.findStep(row.id, row.currentStep);
  const writer = new Writer(storage, row, pages, step);
  writer.history = command.definition.back ? entries : undefined;
  const recorder = new Recorder(writer, journal, storage);
  recorder.conceal(host.secrets);
  recorder.concealInput(command, input);

  if (row.status !== 'waiting') await journal.endLeftoverGroups();
  const lock = await host.lock(command, input, row.id);
  try {
    if (row.status !== 'waiting') await markRestarted(writer, journal, fresh);
  } catch (error) {
    await lock?.();
    throw error;
  }

  return new Run({
    host,
    launch: { command, input, attendance },
    recorder,
    lock,
    starter: { user: row.createdBy, origin: row.origin },
    rewind: rewinderFor(intake, writer),
  });
}

/** The run stays with this process while it goes back, and requests for it wait meanwhile. */
function rewinderFor({ storage, held }: Intake, writer: Writer): RunParts['rewind'] {
  return async (run, plan, user) =>
    (await held.admit(writer.row.id, () => storeBack(storage, writer, run, plan, user))) as Run;
}

/** A queued run goes on unasked, so unlike a retry it keeps the failures in its journal. */
function markRestarted(writer: Writer, journal: Journal, fresh: boolean): Promise<void> {
  const isRetry = fresh || writer.row.status !== 'queued';
  writer.set({ ...RETRIED_FIELDS, recoveries: isRetry ? 0 : writer.row.recoveries + 1 });

  if (isRetry) {
    writer.append({ type: 'retry', fresh });
    journal.apply({ type: 'retry', fresh });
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
