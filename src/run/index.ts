// All that code outside `run/` may use, besides the plain data in `model/`. Every start loads this file, so the build
// puts stand-ins where it exports from `answers/`, `journal/` and `worker/`. Export only functions and types from those.
export { approvalRefused, type TestFrontEnd } from './engine/answers/awaiting-approval.ts';
export { askOutsideRun } from './engine/answers/outside-run.ts';
export { answerFlag } from './engine/answers/refusals.ts';
export { suppliedValues } from './engine/answers/supplied-form.ts';
export { undoMethodOf } from './engine/back.ts';
export { currentInvocation, findInvocation, wantsResult } from './engine/channel.ts';
export type { ExecutionContext } from './engine/context.ts';
export { startUnrecorded } from './engine/execution.ts';
export type { ClientSession, ExecutionHandle, Launch, Release, RunHost } from './engine/host.ts';
export { INTERNALS, type Internals, internalsOf } from './engine/internals.ts';
export type { CommandInvocation } from './engine/invocation.ts';
export { captureOwnProcess, captureProcess, captureUncaughtErrors } from './engine/process-capture.ts';
export { queueRun, scopedKey } from './engine/start-run.ts';
export { refuseLastForm } from './engine/undo.ts';
export { maskAllRuns } from './journal/mask-all-runs.ts';
export { followRun } from './worker/follower.ts';
export { startInMemory } from './worker/memory-run.ts';
export { createRuns, type Runs } from './worker/runs.ts';
