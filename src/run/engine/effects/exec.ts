import { asCleanup } from '../../../base/cleanups.ts';
import { CuecardError } from '../../../base/errors.ts';
import { lastForm } from '../../../base/escapes.ts';
import type { ProcessIdentity } from '../../../base/process-identity.ts';
import { shellWord } from '../../../base/wording.ts';
import type { ExecOptions, ExecResult } from '../../../command/session.ts';
import type { Span, StreamName } from '../../../output/events.ts';
import type { OperationRef } from '../../journal/recorder.ts';
import { captured } from '../../model/masking/captured.ts';
import type { ReplayScope } from '../replay-scope.ts';
import { runCleanup } from './cleanup.ts';
import { runEffect } from './effect.ts';

const QUOTED_ERROR_LINES = 5;
const QUOTED_ERROR_LENGTH = 1000;

/** Runs a program as part of a run. */
export async function execProgram(
  scope: ReplayScope,
  program: string,
  args: readonly string[],
  options: ExecOptions,
): Promise<ExecResult> {
  if (typeof program !== 'string' || !program || !Array.isArray(args)) {
    throw new CuecardError('definition_invalid', "exec() takes a program and a list, as in exec('git', ['status']).");
  }

  const { owner } = scope;
  const words = args.map(String);
  const cwd = owner.context.folder ? owner.context.folder.resolve(options.cwd) : options.cwd;
  // The arguments stay out of messages: quoting or cutting them could hide a secret from the mask.
  const title = options.shell ? 'The shell command' : `The program ${shellWord(program)}`;

  async function perform(operation: OperationRef | undefined): Promise<ExecResult> {
    const [{ runChild }, { AnsiReader }, { RedrawReader }] = await Promise.all([
      import('./child-process.ts'),
      import('../../../output/ansi.ts'),
      import('../../../output/redraws.ts'),
    ]);
    const readers = { stdout: new AnsiReader(), stderr: new AnsiReader() };
    const redraws = { stdout: new RedrawReader(), stderr: new RedrawReader() };
    const sources = { stdout: { isRunning: true }, stderr: { isRunning: true } };
    const showSpans = (stream: StreamName, spans: Span[]): void => {
      if (!options.silent && spans.length > 0) owner.show(captured({ kind: 'text', stream, spans }, sources[stream]));
    };
    const show = (stream: StreamName, text: string): void => {
      const spans = readers[stream].read(text);
      if (spans.length === 0) return;

      showSpans(stream, redraws[stream].read(spans));
      options.onOutput?.(spans.map((span) => span.text).join(''), stream);
    };
    const onSpawn = (group: ProcessIdentity): void => {
      if (operation) scope.recorder.effects.noteProcessGroup(operation, group);
    };
    const signal = operation && owner.context.cancellation.signal;

    const result = await runChild({ ...options, cwd, title, program, args: words, signal, show, onSpawn }).finally(
      () => {
        for (const source of Object.values(sources)) source.isRunning = false;
      },
    );
    for (const stream of ['stdout', 'stderr'] as const)
      if (redraws[stream].held) showSpans(stream, [{ text: redraws[stream].held }]);
    if (result.exitCode === 0 || options.throwOnError === false) return result;

    // Secrets are masked before lines are dropped.
    const lines = options.silent ? owner.context.recorder.maskCaptured(result.stderr).trim().split('\n') : [];
    const said = lines
      .slice(-QUOTED_ERROR_LINES)
      .map(lastForm)
      .filter((line) => line && line.length < QUOTED_ERROR_LENGTH);
    const message = [`${title} exited with code ${result.exitCode}.`, ...said].join('\n');
    throw Object.assign(new CuecardError('exec_failed', message), { result });
  }

  const name = JSON.stringify([program, words, options.cwd, options.env, options.input, options.shell]);
  const isFailure = (result: ExecResult): boolean => result.exitCode !== 0;

  // A cleanup gets no operation, so that a stop does not end it.
  const clean = (): Promise<ExecResult> => asCleanup(perform(undefined));
  if (options.cleanup && options.keepsResults) return clean();
  if (options.cleanup) {
    return runCleanup(scope, JSON.stringify([program]), name, { title, perform: clean, isFailure });
  }

  const operation = scope.nextOperation('exec', name);
  return runEffect(scope, operation, { title, perform: () => perform(operation), isFailure });
}
