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

/** The same, for work that seldom prints. */
export function reserveStdoutOnUse(): () => void {
  const release = onUseOfStdout(reserveStdout);
  const resume = pauseDirectWrites();

  return () => {
    release();
    resume();
  };
}

/** Calls `prepare` once something asks for `process.stdout`, which is slow to make. Both return the way to undo it. */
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

/** For `mcp:serve`, it holds from before the config is read, as that and the commands' files may print when they load. */
export function reserveStdoutEarly(argv: readonly string[]): void {
  const isServing = argv.includes('mcp:serve') && !argv.some((word) => /^(help|-h|--help|-V|--version)$/.test(word));
  if (isServing) releaseEarly ??= reserveStdout();
}

export function endEarlyReservation(): void {
  releaseEarly?.();
  releaseEarly = undefined;
}
