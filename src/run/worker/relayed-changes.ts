import { Changes } from '../journal/changes.ts';
import type { Signals } from '../model/queue.ts';

/** Tells that a run is due, and that no process holds it. */
export const QUEUE_TOPIC = 'queue';

/**
 * SQLite cannot notify other processes, so they poll. A server and its own workers also have a channel between them, and
 * pass their notifications through that. Polling goes on, for the changes of all other processes.
 */
export class RelayedChanges extends Changes {
  relay: Signals | undefined;

  relayThrough(relay: Signals): void {
    this.relay = relay;
    relay.listen((topic) => super.notify(topic));
  }

  override notify(topic: string, { canWait = false } = {}): void {
    super.notify(topic, { canWait });
    this.relay?.send(topic, canWait);
  }
}
