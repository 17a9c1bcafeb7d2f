// The child process in which `make:bundle` analyzes an application. It replies over IPC.
import { messageOf } from '../../base/errors.ts';
import { analyze } from './analyze.ts';

/** @public Its entry point calls it. */
export async function main(): Promise<void> {
  const reply = await analyze(process.argv[2] as string).then(
    (analysis) => ({ analysis }),
    (error: unknown) => ({ problem: messageOf(error) }),
  );

  // A command's file may have opened a connection or set a timer.
  process.send?.(reply, () => process.exit(0));
}
