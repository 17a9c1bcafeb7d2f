import { CuecardError } from '../../errors.ts';
import { currentChannel } from '../../output/channel.ts';
import type { Frame } from '../../run/engine/frame.ts';
import { Section } from '../../run/engine/section.ts';

/** The frame of the built-in command that is running. It leads to what `io` does not offer to other commands. */
export function currentFrame(): Frame {
  const channel = currentChannel();
  if (channel instanceof Section) return channel.frame;

  throw new CuecardError('internal', 'A built-in command was run outside a run.');
}

/** Whether the command's result is all that is wanted, so that it need not be shown in words too. */
export function wantsResult(): boolean {
  const { run, caller } = currentFrame();

  return !caller && run.attendance.wantsResult === true;
}
