import { decode } from '../../journal/codec.ts';
import type { Message } from '../../journal/entries.ts';
import type { RecordedWaits } from '../../journal/recorded-waits.ts';
import type { Json } from '../../model/record.ts';
import type { MessageCheck } from './watcher.ts';

/** A callback's messages. Those that came while its schema was not at hand are checked here, and the first good one counts. */
export class Inbox {
  readonly #waits: RecordedWaits;
  readonly #id: string;
  readonly #check: MessageCheck;
  readonly #onChecked: () => void;
  readonly #onDropped: (problem: string) => void;
  readonly #checked = new Map<Message, Message | undefined>();
  #checking: Promise<void> | undefined;

  constructor(
    waits: RecordedWaits,
    id: string,
    check: MessageCheck,
    onChecked: () => void,
    onDropped: (problem: string) => void,
  ) {
    this.#onDropped = onDropped;
    this.#waits = waits;
    this.#id = id;
    this.#check = check;
    this.#onChecked = onChecked;
  }

  get isChecking(): boolean {
    return this.#checking !== undefined;
  }

  get first(): Message | undefined {
    for (const message of this.#waits.messagesFor(this.#id)) {
      if (message.isUnchecked && !this.#checked.has(message)) return void this.checkAll().then(this.#onChecked);

      const good = message.isUnchecked ? this.#checked.get(message) : message;
      if (good) return good;
    }

    return undefined;
  }

  checkAll(): Promise<void> {
    this.#checking ??= this.#checkEach().finally(() => {
      this.#checking = undefined;
    });

    return this.#checking;
  }

  async #checkEach(): Promise<void> {
    for (const message of this.#waits
      .messagesFor(this.#id)
      .filter((each) => each.isUnchecked && !this.#checked.has(each))) {
      const verdict = await this.#check(decode<Json>(message.encoded));

      this.#checked.set(message, 'problem' in verdict ? undefined : { ...message, ...verdict });
      if ('problem' in verdict) this.#onDropped(verdict.problem);
    }
  }
}
