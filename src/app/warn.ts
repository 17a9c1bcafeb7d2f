import { outsideRun } from '../base/context.ts';

/** Tells whoever runs the process of a problem that belongs in no run's output. */
export function warn(message: string): void {
  outsideRun(() => process.stderr.write(`${message}\n`));
}
