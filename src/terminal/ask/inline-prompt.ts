import { singleLine } from '../../output/escapes.ts';
import type { Closing } from '../../prompt/question.ts';
import type { Overlay, StreamWriter } from '../display/stream-writer.ts';

/** The start of a line that an answer will complete. Output that comes between gets lines of its own. */
export class InlinePrompt implements Overlay {
  readonly #writer: StreamWriter;
  readonly #text: string;
  #showing = false;
  #scheduled: NodeJS.Immediate | undefined;

  constructor(writer: StreamWriter, text: string) {
    this.#writer = writer;
    this.#text = text;
  }

  /** Writes the text, unless the cursor is already just after it. */
  show(): void {
    if (this.#showing) return;

    this.#showing = true;
    this.#writer.surface.overlay = this;
    this.#writer.startLine();
    this.#writer.write(this.#text);
  }

  hide(): void {
    if (!this.#showing) return;

    this.#showing = false;
    this.#writer.startLine();
    this.#scheduled = setImmediate(() => this.show());
  }

  /** Ends the line, and stops coming back. */
  close(): void {
    clearImmediate(this.#scheduled);
    this.#showing = false;
    this.#writer.surface.overlay = undefined;
    this.#writer.startLine();
  }
}

/** An answer in words, with who gave it if that was someone else. */
export function answerInWords({ summary, by }: Closing & { reason: 'answered' }): string {
  return singleLine(`${summary || '(none)'}${by ? ` (answered by ${by})` : ''}`);
}
