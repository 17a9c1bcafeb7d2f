import type { ProcessIdentity } from '../../base/process-identity.ts';
import type { AccountTable, AttemptTable, SessionTable, TokenTable } from './access-tables.ts';
import type { ItemRow, ItemTable } from './items.ts';
import type { KeyTable } from './key-table.ts';
import type { Queue, ScheduleTable, Signals } from './queue.ts';
import type { Origin, RunEvent, RunRecord, RunStatus } from './record.ts';

/** The fields that may be megabytes long. They are written with a row, but read only by `readValues` or in a record. */
export type RunValues = Pick<RunRecord, 'context' | 'result'>;

/** A run as it is stored: the part of its record that is not kept by step or as events, and who holds it. */
export interface RunRow
  extends Omit<RunRecord, 'stepOutputs' | 'stepTimes' | 'answers' | keyof RunValues>,
    Partial<RunValues> {
  /** The id of the worker that has claimed the run and has it in memory. */
  holder: string | null;
  /** Grows whenever the run is taken from a holder or given to one. */
  epoch: number;
  /** Whether the current step may run again unasked. */
  idempotent: boolean;
  /** How often the current step has been continued unasked after its process died. */
  recoveries: number;
  /** How often the current step has failed and been tried again unasked. */
  failures: number;
  idempotencyKey: string | null;
  /** About how many bytes of output are stored. */
  outputSize: number;
  /** The masked stack trace of a failed run. */
  stack: string | null;
  /** From when a server should claim the run although it is `waiting`, as at the end of a sleep. */
  wakeAt: string | null;
  /** Its open callbacks, and the latest of the others. They outlive the journal, so that a late message gets the right reply. */
  callbacks: CallbackRow[];
  /** What its definition says: `rollback: true` is `auto`. */
  rollbackMode: 'auto' | 'ask' | null;
  /** While it is rolling back: the status that it returns to. */
  endsAs: 'failed' | 'cancelled' | null;
  /** The status in which it lay when its latest rollback was requested. Null if that began unasked. */
  rollbackFrom: RunStatus | null;
  /** How many parents lie above it. */
  depth: number;
  /** The command of the topmost of them, whose roles and exposure hold for it too. Null without a parent. */
  rootCommand: string | null;
}

export interface CallbackRow {
  id: string;
  name: string;
  /** A hash of the secret in its address. */
  digest: string;
  state: 'open' | 'received' | 'closed';
  /** When its timeout ends. */
  until: string | null;
  hasSchema: boolean;
}

export interface StepRow {
  name: string;
  startedAt: string;
  finishedAt: string | null;
  output: string;
}

/** A fencing token: what a writer last knew of a run. If the run has changed since, the write is refused. */
export type Fence = Pick<RunRow, 'id' | 'epoch' | 'lastEvent'>;

/** Some fields to store, with both of `error` and `attempts` if they hold either: a search's text is made of the two. */
export function withSearchedFields(fields: Partial<RunRow>, { error, attempts }: Readonly<RunRow>): Partial<RunRow> {
  return 'error' in fields || 'attempts' in fields ? { ...fields, error, attempts } : fields;
}

/** What is stored together or not at all. */
export interface RunChange {
  fields: Partial<RunRow>;
  events?: RunEvent[];
  steps?: StepRow[];
  /** Removes the steps that started after this one. */
  lastStep?: string | undefined;
  /** An encrypted page to add to the journal, or null to erase the journal. */
  journal?: { number: number; sealed: Uint8Array } | null | undefined;
  /** Each is added, or replaces the one of its batch and number. None comes twice. */
  items?: ItemRow[] | undefined;
  /** The id of a run for which to note a wake-up: this one's parent. It may have been deleted. */
  wakes?: string | undefined;
  /** The webhooks that tell of this change. They outlive the run. */
  deliveries?: DeliveryRow[] | undefined;
  /** Commits at once, without waiting to share a transaction, as the command's code may block the event loop next. */
  isUrgent?: boolean;
}

/** One message for one receiver. */
export interface DeliveryRow {
  id: string;
  /** A digest of the receiver's address, which may hold a secret. */
  receiver: string;
  body: string;
  attempts: number;
  dueAt: string;
}

export type NotifiedFields = Pick<RunRow, 'status' | 'prompts' | 'waits' | 'rollback'>;

/** Tells other systems of runs, through the outbox. */
export interface Notifier {
  /** The messages to store together with a change to a run. */
  deliveriesFor(before: NotifiedFields, run: RunRow): DeliveryRow[];
  /** Called once some have been stored. */
  wake(): void;
  /** Called when this process becomes a server. */
  supervise(): void;
  close(): Promise<void>;
}

export interface Approver {
  /** As `identityOf` gives it. */
  identity: string;
  roles: readonly string[];
}

/** Someone to whom only their own runs are listed: those that they started, have approved or are asked to. */
export interface Viewer extends Approver {
  /** The commands whose roles they lack. Having started such a run does not count. */
  barredCommands: readonly string[];
}

export interface RunFilter {
  status?: RunStatus | undefined;
  command?: string | undefined;
  /** The starter's name. The case of ASCII letters does not count. */
  user?: string | undefined;
  origin?: Origin | undefined;
  /** Only the runs that this one has started. With null, only those that no run has. */
  parentId?: string | null | undefined;
  /** Only runs that started at this time or later. */
  since?: string | undefined;
  /** Only runs that started before this time. */
  until?: string | undefined;
  /** Text to find in what `searchedText` gives for a run. */
  search?: string | undefined;
}

export interface RunQuery extends RunFilter {
  /** Only runs older than the one with this id. */
  before?: string | undefined;
  viewer?: Viewer | undefined;
  limit: number;
}

export interface RunPage<Run> {
  runs: Run[];
  /** The `before` of the following page. Null on the last. */
  next: string | null;
}

/** The fields that it takes to count a run, and to decide who may see it. */
export type RunSummary = Pick<
  RunRecord,
  | 'id'
  | 'command'
  | 'status'
  | 'origin'
  | 'createdBy'
  | 'input'
  | 'prompt'
  | 'prompts'
  | 'parentId'
  | 'startedAt'
  | 'finishedAt'
> &
  Pick<RunRow, 'rootCommand'>;

/** Rewrites stored text in which a value has turned out to be secret: events, steps' output, and items' keys and messages. */
export interface Redaction {
  /** Only text that holds one of these needs it. They are letters, digits and spaces, and so the same in JSON. */
  traces: string[];
  event(event: RunEvent): RunEvent;
  text(text: string): string;
}

export interface WorkerRow extends ProcessIdentity {
  id: string;
  /** Converted to this process's clock, so that clock skew between machines does not matter. */
  heartbeatAt: string;
  /** Whether it claims runs on behalf of servers that were started with `--no-work`. */
  takesRuns: boolean;
  /** How many runs may work in it at once, if it takes runs. */
  slots?: number;
  /** The address that it listens at, if it is a web server. */
  url?: string | null;
}

export interface LockRow {
  name: string;
  /** Different for every taking of the lock. */
  token: string;
  worker: string;
  runId: string | null;
  /**
   * Set for a lock that belongs to its run, and outlives its worker. `open` holds while the run is queued, running or
   * waiting, and `end` also while it is interrupted or its rollback has failed.
   */
  keep?: 'open' | 'end' | null;
}

/** An encrypted request to the worker that holds a run. */
export interface MessageRow {
  id: string;
  worker: string;
  sealed: Uint8Array;
}

/** An upload, which belongs to a prompt, or a download. `size` is that of the content, however it is stored. */
export interface FileRow {
  id: string;
  runId: string;
  promptId: string | null;
  name: string;
  size: number;
}

export interface RunTable {
  /** False if another run has the same idempotency key. */
  insert(row: RunRow, change: Omit<RunChange, 'fields'>): Promise<boolean>;
  /** Stores a change durably, in the order of the calls. False if the fence no longer holds. */
  commit(fence: Fence, change: RunChange): Promise<boolean>;
  /** Clears the holder, if the run is still in that epoch. */
  release(id: string, epoch: number): Promise<void>;
  redact(id: string, redaction: Redaction): Promise<void>;
  /** Removes a run with all its parts, files and locks. False if the fence no longer holds. */
  remove(fence: Fence): Promise<boolean>;
  find(id: string): Promise<RunRow | undefined>;
  findByIdempotencyKey(key: string): Promise<RunRow | undefined>;
  /** Runs without a holder that are stored as running, or have expired. */
  findRecoverable(now: string): Promise<RunRow[]>;
  /** Waiting runs without a holder that have a wake-up noted, and whose `wakeAt` is not due by `now`. */
  findWoken(now: string): Promise<RunRow[]>;
  /** Forgets a run's wake-up. Erasing its journal does so too. */
  clearWakeup(id: string): Promise<void>;
  countWithStatus(status: RunStatus): Promise<number>;
  /** How many waiting runs have an open prompt. */
  countAtPrompt(): Promise<number>;
  findHeldBy(worker: string): Promise<RunRow[]>;
  /** The runs of others that wait for an approval which the approver's roles fit, oldest first. */
  findAwaitingApproval(approver: Approver, limit: number): Promise<RunRow[]>;
  /** Whether someone has answered one of a run's approvals. */
  hasDecided(id: string, identity: string): Promise<boolean>;
  findStep(id: string, name: string): Promise<StepRow | undefined>;
  readRecord(id: string): Promise<RunRecord | undefined>;
  readValues(id: string): Promise<RunValues>;
  /** Newest first. The page ends early with the record that brings it to `size` bytes. */
  listRecords(query: RunQuery, size: number): Promise<RunPage<RunRecord>>;
  /** Newest first, at a cost that the size of state, result and output does not change. */
  listRows(query: RunQuery): Promise<RunRow[]>;
  /** The same runs as `listRows`, for still less work. */
  listSummaries(query: RunQuery): Promise<RunSummary[]>;
  readEvents(id: string, after: number, limit: number): Promise<RunEvent[]>;
  /** As `readEvents`, but of the events before the last `size` bytes it gives only those for which `isLandmark` holds. */
  readTail(id: string, after: number, limit: number, size: number): Promise<RunEvent[]>;
  readJournal(id: string): Promise<Uint8Array[]>;
}

export interface FileTable {
  /**
   * Stores the bytes, then the row as it stands once they have been read. After a failure, neither is there.
   * Nor are they if it gives false, because the upload's prompt has `limit` files by then.
   */
  add(file: FileRow, chunks: AsyncIterable<Uint8Array>, limit?: number): Promise<boolean>;
  find(runId: string, id: string): Promise<FileRow | undefined>;
  list(runId: string): Promise<FileRow[]>;
  /** Makes an upload readable on this machine, and gives its path, which is the same whenever it is asked for. */
  fetch(file: FileRow): Promise<string>;
  /** Removes what `fetch` has copied for a run. */
  dropCopies(runId: string): Promise<void>;
  read(file: FileRow): AsyncIterable<Uint8Array>;
  countFor(runId: string, promptId: string): Promise<number>;
}

export interface WorkerTable {
  save(worker: WorkerRow): Promise<void>;
  find(id: string): Promise<WorkerRow | undefined>;
  list(): Promise<WorkerRow[]>;
  /** Removes a worker with its messages and the locks that no run keeps, and clears it as the holder of any run. */
  remove(id: string): Promise<void>;
}

export interface LockTable {
  find(name: string): Promise<LockRow | undefined>;
  /** Those with any of the names. */
  findAll(names: readonly string[]): Promise<LockRow[]>;
  /** False if the lock is taken. */
  take(lock: LockRow): Promise<boolean>;
  /** Puts a lock in the place of one of that name, with no gap in between. False if that one's token is gone. */
  replace(current: LockRow, lock: LockRow): Promise<boolean>;
  release(lock: LockRow): Promise<void>;
}

export interface MessageTable {
  post(message: MessageRow): Promise<void>;
  /** A worker's new messages, oldest first. Each is handed out once. */
  collect(worker: string): Promise<MessageRow[]>;
  reply(id: string, sealed: Uint8Array): Promise<void>;
  findReply(id: string): Promise<Uint8Array | undefined>;
  remove(id: string): Promise<void>;
}

/** The webhooks that have yet to arrive. */
export interface OutboxTable {
  /** Takes a receiver's delivery that has been due longest, and counts an attempt. Nobody else gets it before `until`. */
  claim(receiver: string, now: string, until: string): Promise<DeliveryRow | undefined>;
  list(): Promise<DeliveryRow[]>;
  postpone(id: string, dueAt: string): Promise<void>;
  remove(id: string): Promise<void>;
  prune(dueBefore: string): Promise<void>;
}

/** The migrations of modules that have been run. */
export interface MigrationTable {
  list(): Promise<{ module: string; name: string }[]>;
  add(module: string, name: string, at: string): Promise<void>;
}

/** Where runs are kept. A failure rejects with a `store_failed` error, and that call is stored whole or not at all. */
export interface Store {
  /** Where it is, for messages. */
  readonly location: string;
  /** The same for all processes that share it, however they reach it. */
  readonly id: string;
  /** The version of its format, and the one that it had before this process opened it. 0 if it was new. */
  readonly format: { version: number; found: number };
  readonly runs: RunTable;
  readonly items: ItemTable;
  readonly files: FileTable;
  readonly keys: KeyTable;
  readonly workers: WorkerTable;
  readonly locks: LockTable;
  readonly messages: MessageTable;
  readonly accounts: AccountTable;
  readonly tokens: TokenTable;
  readonly sessions: SessionTable;
  readonly attempts: AttemptTable;
  readonly outbox: OutboxTable;
  readonly migrations: MigrationTable;
  readonly schedules: ScheduleTable;
  readonly queue: Queue;
  /** Left out where processes can only poll. */
  readonly signals?: Signals;
  close(): Promise<void>;
}

/** What a page of a run's journal is sealed for, so that it opens nowhere else. */
export function pagePlace(runId: string, number: number): string {
  return `journal ${runId} ${number}`;
}
