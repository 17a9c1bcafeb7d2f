import { createHash } from 'node:crypto';
import { withCallback, withClosed } from '../model/callbacks.ts';
import type { Wait } from '../model/record.ts';
import type { CallbackRow } from '../model/store.ts';
import { firstAlarm } from '../model/wait.ts';
import type { Message } from './entries.ts';
import type { Journal } from './journal.ts';
import { maskHeading } from './masks.ts';
import { encodeResult, type Settled } from './operation-result.ts';
import type { OperationRef } from './recorder.ts';
import type { Writer } from './writer.ts';

export function digestOfToken(token: string): string {
  return createHash('sha256').update(token).digest('base64url');
}

/** The part of sleeps, callbacks and other waits than prompts in the journal and the record. The caller commits. */
export class RecordedWaits {
  readonly #writer: Writer;
  readonly #journal: Journal;

  constructor(writer: Writer, journal: Journal) {
    this.#writer = writer;
    this.#journal = journal;
  }

  /** The address of the application's pages. */
  get appUrl(): string {
    return this.#writer.storage.address.url;
  }

  /** What the runs that it starts must mask too. */
  get secrets(): string[] {
    return this.#writer.secrets.values;
  }

  /** Looks for a web server anew. False if the address is only a guess. */
  findServer(): Promise<boolean> {
    return this.#writer.storage.address.refresh();
  }

  /** Whether code has gone on since the open waits began. */
  get isUnsettled(): boolean {
    return this.#writer.row.wakeAt !== firstAlarm(this.#writer.row.waits);
  }

  messagesFor(id: string): readonly Message[] {
    return this.#journal.messages.get(id) ?? [];
  }

  /** A wait without an operation is not journalled, because what it waits for is stored elsewhere. */
  open(operation: OperationRef | undefined, wait: Wait, isWorking: boolean): void {
    const writer = this.#writer;
    const { id, until } = wait;

    if (operation && (!operation.recorded?.wait || operation.recorded.isRetried)) this.#begin(operation, { id, until });
    writer.transition({
      type: 'wait',
      wait: { ...wait, ...maskHeading(wait, writer.secrets) },
      isWorking,
    });
  }

  /** Without a permit to work on, the run is queued with the result. */
  end(operation: OperationRef | undefined, id: string, settled: Settled, hasPermit: boolean): void {
    if (operation) this.#end(operation, settled);
    this.#writer.goOn([id], hasPermit);
  }

  /** Notes that the run's code has gone quiet. `scopes` are those of its waits. */
  rest(open: readonly string[] | undefined, scopes: Iterable<OperationRef['scope']> = []): void {
    for (const { path, emitted } of scopes)
      if (emitted > 0) this.#writer.append({ type: 'shown', section: path, count: emitted });
    this.#writer.transition({ type: 'rest', ...(open && { open }) });
  }

  say(text: string): void {
    this.#writer.say(text);
  }

  /** `value` is what a replay gets. */
  createCallback(
    operation: OperationRef,
    token: string,
    callback: Omit<CallbackRow, 'digest' | 'state'>,
    value: unknown,
  ): void {
    const writer = this.#writer;

    writer.conceal(token);
    this.#begin(operation, { id: callback.id, until: callback.until });
    this.#end(operation, { title: 'The callback', value });
    this.openCallback(token, callback);
    writer.goOn();
  }

  openCallback(token: string, callback: Omit<CallbackRow, 'digest' | 'state'>): void {
    const opened = {
      ...callback,
      name: this.#writer.secrets.mask(callback.name),
      digest: digestOfToken(token),
      state: 'open' as const,
    };

    this.#writer.set({ callbacks: withCallback(this.callbacks, opened) });
  }

  get callbacks(): readonly CallbackRow[] {
    return this.#writer.row.callbacks;
  }

  changeCallback(id: string, change: Partial<Pick<CallbackRow, 'state' | 'until'>>): void {
    const found = this.callbacks.find((each) => each.id === id);
    if (found) this.#writer.set({ callbacks: withCallback(this.callbacks, { ...found, ...change }) });
  }

  /** Its address gives 410 from now on, unless it has its message. */
  closeCallback(id: string): void {
    this.#writer.set({ callbacks: withClosed(this.#writer.row.callbacks, (each) => each === id) });
  }

  /** The fingerprint exempts it from the check for effects that a replay has passed by. */
  #begin({ key, scope }: OperationRef, wait: { id: string; until: string | null }): void {
    this.#writer.append({ type: 'begun', section: scope.path, key, shown: scope.emitted, fingerprint: '', wait });
  }

  #end({ key }: OperationRef, settled: Settled): void {
    this.#writer.append({ type: 'ended', key, encoded: encodeResult(settled), failed: settled.failed });
  }
}
