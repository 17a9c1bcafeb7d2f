import { singleLine } from '../../base/escapes.ts';
import type { Closing } from '../../prompt/question.ts';
import type { Overlay, StreamWriter } from '../display/stream-writer.ts';

/** A prompt that the answer completes on the same line. After other output, it is printed again. */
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

  /** Ends the line, and stops reprinting the prompt. */
  close(): void {
    clearImmediate(this.#scheduled);
    this.#showing = false;
    this.#writer.surface.overlay = undefined;
    this.#writer.startLine();
  }
}

export function answerInWords({ summary, by }: Closing & { reason: 'answered' }): string {
  return singleLine(`${summary || '(none)'}${by ? ` (answered by ${by})` : ''}`);
}
