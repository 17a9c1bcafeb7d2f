// Detects a forgotten `await`, so that a step can wait for the work anyway.
import { currentChannel } from './channel.ts';

/** Notes whether it was awaited. This works because `await` calls `then` on subclasses of Promise. */
export class WatchedPromise<Result> extends Promise<Result> {
  static override readonly [Symbol.species] = Promise;

  isAwaited = false;
  /** False for work that has only a `catch()`, and so goes on in the background. */
  isJoined = false;

  // biome-ignore lint/suspicious/noThenProperty: it is a promise.
  override then<Kept = Result, Caught = never>(
    onResult?: ((result: Result) => Kept | PromiseLike<Kept>) | null,
    onFailure?: ((error: unknown) => Caught | PromiseLike<Caught>) | null,
  ): Promise<Kept | Caught> {
    this.isAwaited = true;
    this.isJoined ||= Boolean(onResult);

    return super.then(onResult, onFailure);
  }
}

/** Registers work with the current step, which waits for it at its end if the command forgot the `await`. */
export function withinStep<Result>(work: Promise<Result>, channel = currentChannel()): Promise<Result> {
  const watched = new WatchedPromise<Result>((resolve, reject) => work.then(resolve, reject));
  const forget = channel?.noteWork?.(watched);
  if (forget)
    work.then(
      () => forget(),
      (error: unknown) => forget({ error }),
    );

  return watched;
}
