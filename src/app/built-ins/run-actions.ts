// Continuing a recorded run at the terminal. The built-in command ends as the run does.

import { CuecardError } from '../../errors.ts';
import { textEvent } from '../../output/events.ts';
import { awaitNested } from '../../run/engine/nested.ts';
import type { Run } from '../../run/engine/run.ts';
import { Follower } from '../../run/follow.ts';
import type { Attendance } from '../../run/host.ts';
import type { Outcome } from '../../run/outcome.ts';
import type { Core } from '../core.ts';
import { currentFrame } from './current.ts';

export async function resumeRun(core: Core, id: string, { here }: { here: boolean }): Promise<unknown> {
  const outer = currentFrame().run;
  const attendance = attendanceOf(outer, here);
  const { frontEnd } = attendance;
  const runs = await core.runs();

  for (;;) {
    const run = await runs.resume(id, attendance);
    if (run) return adopt(outer, await awaitNested(outer, run));
    if (!frontEnd) throw new CuecardError('run_conflict', `The run ${id} is open in another process.`);

    const outcome = await new Follower(runs, id, { ...attendance, frontEnd }).follow(outer.stopper.signal);
    if (outcome) return adopt(outer, outcome);

    frontEnd.emit(
      textEvent('stderr', 'The process that held the run has let go of it, so it continues here.\n', 'comment'),
    );
  }
}

export async function retryRun(
  core: Core,
  id: string,
  { fresh, here }: { fresh: boolean; here: boolean },
): Promise<unknown> {
  const outer = currentFrame().run;
  const run = await (await core.runs()).retry(id, attendanceOf(outer, here), fresh);

  return adopt(outer, await awaitNested(outer, run));
}

function attendanceOf({ attendance }: Run, staysHere: boolean): Attendance {
  return staysHere ? { ...attendance, enterDirectory: undefined } : attendance;
}

function adopt(outer: Run, outcome: Outcome): unknown {
  return outcome.status === 'completed' ? outcome.result : outer.halt(outcome);
}
