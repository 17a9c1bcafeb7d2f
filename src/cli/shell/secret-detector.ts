import type { AppRuntime } from '../../app/runtime.ts';
import { soundsSecret } from '../../command/input-names.ts';
import type { ExecutionHandle } from '../../run/index.ts';
import { textsIn } from '../../run/model/masking/known-secrets.ts';
import { locate } from '../completion/complete.ts';

/** Decides whether a shell line may be saved in the history, which it may not if it holds a secret. */
export class SecretDetector {
  /** Whether the line started a command. One that did not may be a secret typed at the wrong prompt. */
  hasBegun = false;

  readonly #words: string[];
  #isSecret = false;

  constructor(words: string[]) {
    this.#words = words;
  }

  /** A run may learn only while it works that one of the words is a secret. */
  watch(execution: ExecutionHandle): void {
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
    // A pass-through built-in such as `class:run` forwards arguments that cannot be checked here, so assume a secret.
    if (entry?.kind === 'built-in' && syntax.passThrough) return parsed.words.length > 2;

    return [...syntax.arguments, ...syntax.options].some(
      ({ name, secret }) => (secret || soundsSecret(name)) && (parsed.given.has(name) || parsed.problems.length > 0),
    );
  }
}
