import type { AppRuntime } from '../../app/runtime.ts';
import { soundsSecret } from '../../command/input-names.ts';
import type { Execution } from '../../run/index.ts';
import { textsIn } from '../../run/model/secrets.ts';
import { locate } from '../completion/complete.ts';

/** Watches one line of a shell, to tell whether it may go into the history. */
export class SecretDetector {
  /** Whether the line was understood. One that was not may be a secret that was typed in the wrong place. */
  hasBegun = false;

  readonly #words: string[];
  #isSecret = false;

  constructor(words: string[]) {
    this.#words = words;
  }

  /** A run may learn only while it works that one of the words is a secret. */
  watch(execution: Execution): void {
    this.hasBegun = true;
    execution.onConceal = (value) => {
      this.#isSecret ||= textsIn(value).some((text) => text !== '' && this.#words.some((word) => word.includes(text)));
    };
  }

  async holdsSecret(runtime: AppRuntime): Promise<boolean> {
    const flags = this.#words.flatMap((word) => /^--([^=]+)/.exec(word)?.[1] ?? []);
    // Which prompt an answer is for is not known until it is asked, and it may be a password.
    if (this.#isSecret || flags.some((flag) => flag === 'answer' || soundsSecret(flag))) return true;

    const place = await locate(runtime, await runtime.catalogue.directory(), this.#words).catch(() => undefined);
    if (!place) return false;

    const { syntax, parsed, entry } = place;
    // What a built-in passes on, as `class:run` does, has inputs of its own that are not known here.
    if (entry?.kind === 'built-in' && syntax.passThrough) return parsed.words.length > 2;

    return [...syntax.arguments, ...syntax.options].some(
      ({ name, secret }) => (secret || soundsSecret(name)) && (parsed.given.has(name) || parsed.problems.length > 0),
    );
  }
}
