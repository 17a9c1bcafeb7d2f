// The process in which `make:bundle` has an application surveyed. It answers over the channel to its parent.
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
