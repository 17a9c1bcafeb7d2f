import { setImmediate } from 'node:timers/promises';
import { systemUser } from '../app/system-user.ts';
import type { OpenOptions } from '../app/wiring.ts';
import { CuecardError, messageOf } from '../base/errors.ts';
import { inPages } from '../base/pages.ts';
import { dispatch } from '../cli/dispatch.ts';
import type { CliFrontEnd } from '../cli/request.ts';
import type { Actor } from '../command/actor.ts';
import type { Provided } from '../container/provider.ts';
import type { Runs, TestFrontEnd } from '../run/index.ts';
import { cancellation, type Outcome } from '../run/model/outcome.ts';
import type { PublicRecord, RunRecord } from '../run/model/record.ts';
import { type Check, linesOf } from './checks.ts';
import type { Cue } from './cues.ts';
import type { RunCheck } from './run-checks.ts';
import { Sandbox, type Subject } from './sandbox.ts';
import { ScriptedUser } from './scripted-user.ts';
import { Transcript } from './transcript.ts';
import type { TestSleep } from './virtual-clock.ts';
import { WaitDriver } from './wait-driver.ts';

/** A test, as its author has put it together. */
export interface Plan extends Required<Pick<OpenOptions, 'env' | 'settings'>> {
  subject: Subject;
  argv: string[];
  input?: Readonly<Record<string, unknown>>;
  replacements: Provided[];
  user?: Actor;
  restarts?: boolean;
  rollback?: boolean;
  cues: Cue[];
  checks: Check[];
  runChecks: RunCheck[];
  exitCode?: number;
}

/** What came of a test. `context` and `stepOutputs` are empty for a run that is neither recorded nor kept in memory. */
export interface TestResult extends Pick<RunRecord, 'context' | 'stepOutputs'> {
  exitCode: number;
  /** What went to stdout, as plain text. */
  output: string;
  /** What went to stderr, as plain text. */
  errorOutput: string;
  /** What the command returned, if that was data. */
  result: unknown;
  /** What ended the command, if it did not complete. */
  error: unknown;
  /** Output, questions, answers, refusals and restarts, in their order. */
  transcript: string;
}

/** What else came of a test. It is a type apart, so that a `TestResult` can be written without it. */
export interface RunbookResult {
  /** The record of a run that leaves one, with its `batches` and its `rollback`. */
  record: PublicRecord | undefined;
  /** The runs that it started, oldest first. Those of `startRun()` are queued, and do not run. */
  children: PublicRecord[];
  /** The sleeps that it and its children began, in their order. */
  sleeps: TestSleep[];
}

const PAGE_SIZE = 100;

/** Runs a test, and rejects with all that is wrong and the transcript. */
export async function runTest(plan: Plan): Promise<TestResult & RunbookResult> {
  const { subject, env, replacements, settings } = plan;
  const transcript = new Transcript();
  const user = new ScriptedUser(plan.cues, transcript);
  const options = { env, replacements, settings: Object.keys(settings).length > 0 ? settings : undefined };

  return Sandbox.use(subject, options, async (sandbox) => {
    const outcome = await runCommandLine(plan, sandbox, user, transcript);
    const { exitCode, result, error, runId } = outcome;
    const runs = runId ? await sandbox.runtime.runs() : undefined;
    const record = runId ? await runs?.get(runId) : undefined;
    const { memory } = sandbox;
    const children = runs ? await childrenOf(runs, runId) : [];

    const problems = [
      ...problemsOf(plan, outcome, user, transcript),
      ...plan.runChecks.flatMap((check) => check({ record: memory?.row ?? record, children }) ?? []),
    ];
    if (problems.length > 0) throw failure(problems, transcript.text, error);

    return {
      exitCode,
      output: transcript.output.stdout,
      errorOutput: transcript.output.stderr,
      result,
      error,
      context: (memory?.row ?? record)?.context ?? {},
      stepOutputs: memory?.stepOutputs() ?? record?.stepOutputs ?? {},
      transcript: transcript.text,
      record,
      children,
      sleeps: sandbox.clock.sleeps,
    };
  });
}

async function childrenOf(runs: Runs, parentId: string | undefined): Promise<RunRecord[]> {
  const children: RunRecord[] = [];
  for await (const page of inPages(PAGE_SIZE, (query) => runs.records({ ...query, parentId }))) children.push(...page);

  return children.reverse();
}

/** Runs the command line with the test as its front end. A mismatch cancels the run, so no `catch` can hide it. */
async function runCommandLine(
  plan: Plan,
  sandbox: Sandbox,
  user: ScriptedUser,
  transcript: Transcript,
): Promise<Outcome> {
  let mismatch: { problem: string; transcript: string } | undefined;

  const driver = new WaitDriver(sandbox, user, transcript);

  function noteMismatch(error: unknown): void {
    mismatch ??= { problem: messageOf(error), transcript: transcript.text };
  }

  function giveUp(error: unknown): never {
    noteMismatch(error);
    throw new CuecardError('cancelled', 'Cancelled.');
  }

  /** A run that is cancelled may wait again, in its rollback. */
  async function drive(): Promise<void> {
    await driver.drive().catch(async (error: unknown) => {
      noteMismatch(error);
      sandbox.stop(cancellation());
      await setImmediate();
      await drive();
    });
  }

  const frontEnd: CliFrontEnd & Pick<TestFrontEnd, 'standInForApprover'> = {
    // A missing argument is asked for only if the test has something to answer with.
    get interactive() {
      return user.hasAnswersLeft;
    },
    emit(event, stream) {
      // A drop ends the spinners as failed, which a process that dies would not get to say.
      if (event.kind !== 'activity' || !sandbox.isDropped) transcript.show(event, stream);
    },
    writeRaw: (stream, text) => transcript.write(stream, text),
    async ask(question) {
      driver.wake();
      await driver.currentMove;
      if (!(await user.awaitTurn(question))) return;

      // The fields of a form are one prompt.
      if (question.form?.isOpening !== false && (await driver.restartAtRest())) return;
      if (sandbox.isDropped) return;

      sandbox.noteProgress();
      await user.answer(question).catch(giveUp);
    },
    // The driver finds approvals among the stored waits, so that it can decide several in the order of their cues.
    standInForApprover: async () => {},
  };

  const driving = drive();
  const outcome = await dispatch(sandbox.runtime, {
    argv: plan.argv,
    source: plan.subject.source,
    input: plan.input,
    user: plan.user ?? systemUser(),
    abbreviations: false,
    openFrontEnd: () => frontEnd,
    execute: (launch) => sandbox.run(launch, plan, () => driver.wake()),
  }).finally(() => {
    driver.stop();
    return driving;
  });
  if (mismatch) throw failure([mismatch.problem], mismatch.transcript);

  return outcome;
}

function problemsOf(
  { checks, exitCode = 0 }: Plan,
  outcome: Outcome,
  user: ScriptedUser,
  transcript: Transcript,
): string[] {
  const { both: text } = transcript.output;
  const captured = { text, lines: linesOf(text), tables: transcript.tables, linesRead: 0 };

  return [
    outcome.exitCode === exitCode ? undefined : `Expected the exit code ${exitCode}, but it is ${outcome.exitCode}.`,
    user.leftOver(),
    ...checks.map((check) => check(captured)),
  ].filter((problem) => problem !== undefined);
}

function failure(problems: string[], transcript: string, cause?: unknown): Error {
  const lines = linesOf(transcript).map((line) => `  ${line}`.trimEnd());
  const message = [...problems, '', 'Transcript:', ...(lines.length > 0 ? lines : ['  (empty)'])].join('\n');

  return new Error(message, cause === undefined ? {} : { cause });
}
