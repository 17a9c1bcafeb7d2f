import { systemUser } from '../app/system-user.ts';
import type { OpenOptions } from '../app/wiring.ts';
import { CuecardError, messageOf } from '../base/errors.ts';
import { dispatch } from '../cli/dispatch.ts';
import type { CliFrontEnd } from '../cli/request.ts';
import type { Actor } from '../command/actor.ts';
import type { Provided } from '../container/provider.ts';
import type { ApprovalDescription } from '../prompt/description.ts';
import type { TestFrontEnd } from '../run/index.ts';
import type { Outcome } from '../run/model/outcome.ts';
import type { RunRecord } from '../run/model/record.ts';
import { type Check, linesOf } from './checks.ts';
import type { Cue } from './cues.ts';
import { Sandbox, type Subject } from './sandbox.ts';
import { ScriptedUser } from './scripted-user.ts';
import { Transcript } from './transcript.ts';

/** A test, as its author has put it together. */
export interface Plan extends Required<Pick<OpenOptions, 'env' | 'settings'>> {
  subject: Subject;
  argv: string[];
  input?: Readonly<Record<string, unknown>>;
  replacements: Provided[];
  user?: Actor;
  restarts?: boolean;
  cues: Cue[];
  checks: Check[];
  exitCode?: number;
}

/** What came of a test. `context` and `stepOutputs` are the record's, so they are empty for a run that leaves none. */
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

const APPROVER = { type: 'user', id: 'approver', name: 'Approver' };

/** Runs a test, and rejects with all that is wrong and the transcript. */
export async function runTest(plan: Plan): Promise<TestResult> {
  const { subject, env, replacements, settings } = plan;
  const transcript = new Transcript();
  const user = new ScriptedUser(plan.cues, transcript);
  const options = { env, replacements, settings: Object.keys(settings).length > 0 ? settings : undefined };

  return Sandbox.use(subject, options, async (sandbox) => {
    const outcome = await runCommandLine(plan, sandbox, user, transcript);
    const problems = problemsOf(plan, outcome, user, transcript);
    if (problems.length > 0) throw failure(problems, transcript.text, outcome.error);

    const { exitCode, result, error, runId } = outcome;
    const record = runId ? await (await sandbox.runtime.runs()).get(runId) : undefined;

    return {
      exitCode,
      output: transcript.output.stdout,
      errorOutput: transcript.output.stderr,
      result,
      error,
      context: record?.context ?? {},
      stepOutputs: record?.stepOutputs ?? {},
      transcript: transcript.text,
    };
  });
}

/** Runs the command line with the test as its front end. A mismatch cancels the run, so no `catch` can hide it. */
async function runCommandLine(
  plan: Plan,
  sandbox: Sandbox,
  user: ScriptedUser,
  transcript: Transcript,
): Promise<Outcome> {
  let mismatch: { problem: string; transcript: string } | undefined;

  function giveUp(error: unknown): never {
    mismatch ??= { problem: messageOf(error), transcript: transcript.text };
    throw new CuecardError('cancelled', 'Cancelled.');
  }

  const frontEnd: CliFrontEnd & Pick<TestFrontEnd, 'standInForApprover'> = {
    // A missing argument is asked for only if the test has something to answer with.
    get interactive() {
      return user.hasAnswersLeft;
    },
    emit: (event, stream) => transcript.show(event, stream),
    writeRaw: (stream, text) => transcript.write(stream, text),
    async ask(question) {
      // The fields of a form are one prompt.
      if (question.form?.isOpening !== false && sandbox.drop()) return transcript.note('(restart)');

      await user.answer(question).catch(giveUp);
    },
    async standInForApprover(prompt) {
      if (sandbox.drop()) return transcript.note('(restart)');

      await decide(sandbox, user, prompt).catch(giveUp);
    },
  };

  const outcome = await dispatch(sandbox.runtime, {
    argv: plan.argv,
    source: plan.subject.source,
    input: plan.input,
    user: plan.user ?? systemUser(),
    abbreviations: false,
    openFrontEnd: () => frontEnd,
    execute: plan.restarts ? (launch) => sandbox.runWithRestarts(launch) : undefined,
  });
  if (mismatch) throw failure([mismatch.problem], mismatch.transcript);

  return outcome;
}

async function decide({ runtime }: Sandbox, user: ScriptedUser, prompt: ApprovalDescription): Promise<void> {
  const { approved, comment = '', by = { ...APPROVER, roles: prompt.roles } } = user.decide(prompt);
  const runs = await runtime.runs();
  const [run] = await runs.list({ status: 'waiting', limit: 1 });

  const verdict = await runs.resolve(
    run?.id ?? '',
    run?.prompt?.id ?? '',
    { approved, comment },
    { user: by, origin: 'web' },
  );
  if (!verdict.accepted) throw new Error(verdict.message);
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
