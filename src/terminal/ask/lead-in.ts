import { singleLine } from '../../output/escapes.ts';
import type { Closing } from '../../prompt/question.ts';
import type { Channel, Overlay } from '../display/channel.ts';

/** The start of a line that an answer will complete. Output that comes between gets lines of its own. */
export class LeadIn implements Overlay {
  readonly #channel: Channel;
  readonly #text: string;
  #showing = false;
  #scheduled: NodeJS.Immediate | undefined;

  constructor(channel: Channel, text: string) {
    this.#channel = channel;
    this.#text = text;
  }

  /** Writes the text, unless the cursor is already just after it. */
  show(): void {
    if (this.#showing) return;

    this.#showing = true;
    this.#channel.surface.overlay = this;
    this.#channel.startLine();
    this.#channel.write(this.#text);
  }

  stepAside(): void {
    if (!this.#showing) return;

    this.#showing = false;
    this.#channel.startLine();
    this.#scheduled = setImmediate(() => this.show());
  }

  /** Ends the line, and stops coming back. */
  close(): void {
    clearImmediate(this.#scheduled);
    this.#showing = false;
    this.#channel.surface.overlay = undefined;
    this.#channel.startLine();
  }
}

/** An answer in words, with who gave it if that was someone else. */
export function answerInWords({ summary, by }: Closing & { reason: 'answered' }): string {
  return singleLine(`${summary || '(none)'}${by ? ` (answered by ${by})` : ''}`);
}
