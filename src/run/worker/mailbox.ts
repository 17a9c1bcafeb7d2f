import { CuecardError, type ErrorCode, messageOf } from '../../base/errors.ts';
import { randomId } from '../../base/ids.ts';
import type { Inquiry } from '../../prompt/request.ts';
import type { Storage } from '../journal/storage.ts';
import type { Actor } from '../model/record.ts';
import type { MessageRow } from '../model/store.ts';
import type { Respondent } from '../model/wait.ts';
import { inboxOf, type WorkerHeartbeat } from './heartbeat.ts';
import type { Signal } from './signal-effects.ts';

/** A request about one of a run's waits. `promptId` is the wait's id, and `giver` the respondent. */
export type WaitRequest = { runId: string; promptId: string; giver: Respondent } & (
  | { type: 'answer'; value: unknown }
  | { type: 'inquire'; inquiry: Inquiry }
  | { type: 'back' | 'reset' }
);

/** What can be asked of the process that holds a run. During a deploy that may be another version, so the keys stay. */
export type Request =
  | WaitRequest
  | { type: 'signal'; runId: string; signal: Signal }
  /** `isOfRollback` tells which the sender means to stop: the run's own work, or its rollback. */
  | { type: 'cancel'; runId: string; by?: Actor; isOfRollback?: boolean }
  /** From a server that runs no commands: cancel this run, which nobody holds. Without `by`, it has expired. */
  | { type: 'stop'; runId: string; by?: Actor | undefined; isOfRollback?: boolean }
  /** From a server that runs no commands: claim this waiting run, which nobody holds. */
  | {
      type: 'adopt';
      runId: string;
      epoch: number;
      attendant?: Pick<Respondent, 'user' | 'origin'>;
      /** Holds the reply back until the step has been replayed. */
      awaitsReplay?: boolean;
    };

/** `moved` tells that the run is no longer with that process. */
export type Reply = { result: unknown } | 'cancelled' | 'moved';

type Envelope = { reply: Reply } | { code: ErrorCode; message: string };

/** How long a holder gets to reply. */
export const REPLY_TIMEOUT = 20_000;
/** How often a reply is looked for, where the store notifies of changes and where it does not. */
const REPLY_INTERVAL = { signalled: 500, polled: 20 };

export function holderBusy(): CuecardError {
  return new CuecardError(
    'holder_busy',
    'The process that holds this run is too busy to reply. Try again in a moment.',
  );
}

/**
 * Carries requests between processes through the store. The sender inserts a message and polls it for a reply, and the
 * holder's heartbeat collects it. Both are encrypted, as an answer may be a password.
 */
export class Mailbox {
  readonly #storage: Storage;
  readonly #heartbeat: WorkerHeartbeat;

  constructor(storage: Storage, heartbeat: WorkerHeartbeat) {
    this.#storage = storage;
    this.#heartbeat = heartbeat;
  }

  async send(holder: string, request: Request): Promise<Reply> {
    const { store, cipher, changes } = this.#storage;
    const id = randomId(16);
    const deadline = Date.now() + REPLY_TIMEOUT;
    const nextCheck = (): Promise<void> =>
      changes.next(`reply ${id}`, REPLY_INTERVAL[store.signals ? 'signalled' : 'polled']);
    let changed = nextCheck();
    await store.messages.post({ id, worker: holder, sealed: cipher.seal(request, `request ${id}`) });
    changes.notify(inboxOf(holder));

    try {
      while (Date.now() < deadline) {
        await changed;
        changed = nextCheck();
        const isAlive = (await this.#heartbeat.livenessOf(holder)) === 'alive';
        const sealed = await store.messages.findReply(id);

        if (sealed) return unwrap(cipher.open(sealed, `reply ${id}`));
        if (!isAlive) return 'moved';
      }
      throw holderBusy();
    } finally {
      // A reply that has come must reach the sender, even if the store fails now.
      await store.messages.remove(id).catch(() => {});
    }
  }

  /** Hands each new request to `handle`. A slow one does not hold up the next. */
  async receive(handle: (request: Request) => Promise<Reply>): Promise<void> {
    for (const message of await this.#storage.store.messages.collect(this.#heartbeat.id)) {
      // If the reply cannot be stored, the sender's time runs out.
      this.#reply(message, handle).catch(() => {});
    }
  }

  async #reply({ id, sealed }: MessageRow, handle: (request: Request) => Promise<Reply>): Promise<void> {
    const { store, cipher, changes } = this.#storage;
    let envelope: Envelope;

    try {
      envelope = { reply: await handle(cipher.open(sealed, `request ${id}`)) };
    } catch (error) {
      envelope = { code: error instanceof CuecardError ? error.code : 'internal', message: messageOf(error) };
    }

    await store.messages.reply(id, cipher.seal(envelope, `reply ${id}`));
    changes.notify(`reply ${id}`);
  }
}

function unwrap(envelope: Envelope): Reply {
  if ('reply' in envelope) return envelope.reply;

  throw new CuecardError(envelope.code, envelope.message);
}
