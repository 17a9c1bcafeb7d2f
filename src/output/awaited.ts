// Tells a promise that code waits for from one whose `await` was forgotten.
import { currentChannel } from './channel.ts';

/** `await` calls the `then` of any promise that is not a plain one. */
export class WatchedPromise<Result> extends Promise<Result> {
  static override readonly [Symbol.species] = Promise;

  isAwaited = false;

  // biome-ignore lint/suspicious/noThenProperty: it is a promise.
  override then<Kept = Result, Caught = never>(
    onResult?: ((result: Result) => Kept | PromiseLike<Kept>) | null,
    onFailure?: ((error: unknown) => Caught | PromiseLike<Caught>) | null,
  ): Promise<Kept | Caught> {
    this.isAwaited = true;

    return super.then(onResult, onFailure);
  }
}

/** Work that its step waits for at its end, if the code that began it does not. */
export function withinStep<Result>(work: Promise<Result>, channel = currentChannel()): Promise<Result> {
  const watched = new WatchedPromise<Result>((resolve, reject) => work.then(resolve, reject));
  const forget = channel?.noteWork?.(watched);
  if (forget) work.then(forget, forget);

  return watched;
}
