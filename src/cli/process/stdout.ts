// Keeps stdout clean for a program that reads it.
import { mayHaveStdout, pauseDirectWrites } from './direct-stdout.ts';

let releaseEarly: (() => void) | undefined;

/** Sends all that is written to stdout to stderr, so that no stray log line spoils what a program will read. */
export function reserveStdout(): () => void {
  const { stdout, stderr } = process;
  const { write } = stdout;
  stdout.write = stderr.write.bind(stderr) as typeof write;

  return () => {
    stdout.write = write;
  };
}

/** Like `reserveStdout`, but does not create `process.stdout` unless something uses it. */
export function reserveStdoutOnUse(): () => void {
  const release = onUseOfStdout(reserveStdout);
  const resume = pauseDirectWrites();

  return () => {
    release();
    resume();
  };
}

/** Calls `prepare` on the first use of `process.stdout`, which is slow to create. Both functions return their undo. */
export function onUseOfStdout(prepare: () => () => void): () => void {
  const property = Object.getOwnPropertyDescriptor(process, 'stdout');
  if (mayHaveStdout() || !property) return prepare();

  let undo = (): void => void Object.defineProperty(process, 'stdout', property);
  Object.defineProperty(process, 'stdout', {
    ...property,
    get() {
      undo();
      undo = prepare();
      return process.stdout;
    },
  });

  return () => undo();
}

/** Reserves stdout for `mcp:serve` before the config is read, since user files may print as they load. */
export function reserveStdoutEarly(argv: readonly string[]): void {
  const isServing = argv.includes('mcp:serve') && !argv.some((word) => /^(help|-h|--help|-V|--version)$/.test(word));
  if (isServing) releaseEarly ??= reserveStdout();
}

export function endEarlyReservation(): void {
  releaseEarly?.();
  releaseEarly = undefined;
}
