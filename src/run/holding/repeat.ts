import { withoutChannel } from '../../output/channel.ts';

/**
 * Does background work again and again, one round at a time, without keeping the process alive.
 * A round that fails is left to the next. Returns a function that stops it and waits for the round under way.
 */
export function repeat(interval: number, work: () => Promise<void>): () => Promise<void> {
  let round: Promise<void> | undefined;
  const finish = (): void => {
    round = undefined;
  };
  const begin = (): void => {
    round ??= work().then(finish, finish);
  };
  const timer = withoutChannel(() => setInterval(begin, interval).unref());

  return async () => {
    clearInterval(timer);
    await round;
  };
}
