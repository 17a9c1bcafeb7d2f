import { withoutChannel } from '../output/channel.ts';

/** Tells whoever runs the process of a problem that belongs in no run's output. */
export function warn(message: string): void {
  withoutChannel(() => process.stderr.write(`${message}\n`));
}
