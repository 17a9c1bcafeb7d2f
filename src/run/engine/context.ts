import type { Actor } from '../../command/actor.ts';
import type { InstanceCache } from '../../container/instance-cache.ts';
import type { Address } from '../../output/channel.ts';
import type { PromptRequest } from '../../prompt/request.ts';
import type { OperationRef, Recorder } from '../journal/recorder.ts';
import type { Origin } from '../model/record.ts';
import type { SuppliedAnswers } from '../model/supplied-answers.ts';
import type { BackPlan } from './back.ts';
import type { CancellationScope } from './cancellation.ts';
import type { RunFolder } from './folder.ts';
import type { ClientSession, ExecutionHandle, Permit, Release, RunHost } from './host.ts';
import type { OutputSink } from './output-sink.ts';
import type { Replay } from './replay.ts';
import type { ReplayScope } from './replay-scope.ts';
import type { WaitSet } from './waits/wait-set.ts';

/** What the commands of one execution share. A part that needs only some of it takes a `Pick`. */
export interface ExecutionContext {
  readonly execution: ExecutionHandle;
  readonly host: RunHost;
  readonly client: ClientSession;
  /** Who started the run. That is not the client if somebody else has resumed it. */
  readonly starter: { user: Actor; origin: Origin };
  readonly address: Address;
  /** The services that last for one run, for as long as it is in this process. */
  readonly services: InstanceCache;
  readonly answers: SuppliedAnswers;
  readonly recorder: Recorder;
  /** The passwords and concealed values of a run without a journal, for the runs that it starts. */
  readonly unrecordedSecrets: unknown[];
  readonly output: OutputSink;
  readonly waits: WaitSet;
  readonly replay: Replay;
  readonly cancellation: CancellationScope;
  /** Undefined for a terminal's command without a journal, which has the process to itself. */
  readonly folder: RunFolder | undefined;
  /** Set on a server, which limits how many runs work at once. */
  readonly permit: Permit | undefined;
  /** The locks that it holds, those of called commands too. */
  readonly locks: Set<Release>;
  /** While an effect is under way, the execution must stay in memory. */
  readonly effectsUnderWay: Set<OperationRef>;
  ask(request: PromptRequest, scope: ReplayScope): Promise<unknown>;
  /** Leaves the code where it is for good, and has another execution replay up to where the plan leads. */
  rewind(plan: BackPlan, user: Actor): Promise<void>;
  /** Whether its server is stopping, or it is to be replayed, so that a batch starts no more items. */
  readonly isLeaving: boolean;
  /** Called between two steps or items. If it is leaving and no effect is under way, another execution takes over. */
  handOver(): void;
}
