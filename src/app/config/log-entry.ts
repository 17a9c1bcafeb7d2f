import type { Actor } from '../../command/actor.ts';
import type { Origin, RunStatus } from '../../run/model/record.ts';

/** Someone as a log names them. */
export type LoggedUser = Pick<Actor, 'type' | 'id' | 'name'>;

export type SignInMethod = 'password' | 'token' | 'link' | 'oidc';

interface AboutRun {
  runId: string;
  command: string;
  origin: Origin;
  /** Who started it. */
  user: LoggedUser;
}

/** Something that happened on a server. A `duration` is in milliseconds. */
export type LogEvent =
  | {
      event: 'request';
      method: string;
      /** As declared, such as `/api/runs/:id`. Null if there is none. */
      route: string | null;
      status: number;
      /** Until the response began. */
      duration: number;
      address: string;
      user?: LoggedUser | undefined;
      runId?: string | undefined;
      /** The code of a refusal. */
      code?: string | undefined;
    }
  | ({ event: 'run:started'; retry: boolean } & AboutRun)
  | ({
      event: 'run:ended';
      status: RunStatus;
      duration: number;
      exitCode: number | null;
      code?: string | undefined;
      /** Set if items of its batches have failed. */
      failedItems?: number | undefined;
    } & AboutRun)
  | ({ event: 'rollback:ended'; outcome: 'done' | 'failed'; code?: string | undefined } & AboutRun)
  | { event: 'sign-in:succeeded'; method: SignInMethod; address: string; user: LoggedUser }
  | {
      event: 'sign-in:failed';
      method: SignInMethod;
      address: string;
      reason: 'wrong' | 'throttled' | 'expired' | 'failed' | 'refused';
      /** Only if there is one, as a name that is none may be a password. */
      account?: string | undefined;
    }
  | { event: 'server:started' | 'server:stopping' | 'server:stopped' }
  | {
      event: `sync:${'captured' | 'sent' | 'applied' | 'delivered' | 'received' | 'rejected' | 'refused' | 'failed'}`;
      /** The one at the other end. */
      platform?: string;
      table?: string;
      /** Its number at the source. */
      change?: number | undefined;
      /** Stands for the record's identifier, on both platforms. */
      record?: string | undefined;
      count?: number;
      outcome?: string;
      capturedAt?: string;
      message?: string;
    }
  | { event: 'warning'; message: string }
  | { event: 'error'; message: string; code?: string | undefined; stack?: string | undefined };

/** One line of a server's log, as `web.log` gets it. */
export type LogEntry = { time: string; level: 'debug' | 'info' | 'warn' | 'error' } & LogEvent;
