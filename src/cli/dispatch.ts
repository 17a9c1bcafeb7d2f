import { readAnswerFlags } from '../app/global-options.ts';
import type { AppRuntime } from '../app/runtime.ts';
import { refuseInput } from '../base/errors.ts';
import { toJson } from '../base/json.ts';
import { isInCurlyQuotes } from '../base/look-alikes.ts';
import type { Input } from '../command/inputs.ts';
import { resolveInput, valuesByName } from '../command/resolve.ts';
import { textEvent } from '../output/events.ts';
import type { FrontEnd } from '../prompt/question.ts';
import type { ClientSession } from '../run/index.ts';
import { type Outcome, outcomeOf } from '../run/model/outcome.ts';
import { SuppliedAnswers } from '../run/model/supplied-answers.ts';
import { type ParsedCommandLine, parseCommandLine } from './command-line.ts';
import type { Interceptor } from './intercept.ts';
import type { CliFrontEnd, CliRequest } from './request.ts';

/** Runs a command line, and shows what came of it. */
export async function dispatch(runtime: AppRuntime, request: CliRequest): Promise<Outcome> {
  const line = await parseCommandLine(runtime, request);
  const { flags, command } = line;
  const intercepted = await tryIntercept(line, request);
  if (intercepted) return intercepted;

  const frontEnd = request.openFrontEnd(flags);
  const answers = new SuppliedAnswers();

  const outcome = await runParsed(runtime, line, request, frontEnd, answers).catch((error: unknown) =>
    outcomeOf('failed', error),
  );
  if (outcome.status === 'completed' && flags.json) {
    request.beforeResult?.();
    frontEnd.writeRaw('stdout', `${JSON.stringify(toJson(outcome.result), null, 2)}\n`);
  }
  if (outcome.status !== 'completed' || answers.unused.length > 0) {
    const { report } = await import('./report.ts');
    await report(outcome, { runtime, frontEnd, flags, answers, command: command?.spec, isCaptured: !request.browser });
  }

  return outcome;
}

/** Calls the command's interceptor, if it has one. An error in it is reported as the command line's failure. */
async function tryIntercept(line: ParsedCommandLine, request: CliRequest): Promise<Outcome | undefined> {
  const { command, rest, parsed, flags } = line;
  if (!command || !('intercept' in command.source)) return undefined;

  const isPlain = parsed.problems.length === 0 && !flags.help && !flags.version;
  return (command.source.intercept as Interceptor)({ ...request, argv: rest }, isPlain).catch((error: unknown) => {
    line.failure = { error };
    return undefined;
  });
}

async function runParsed(
  runtime: AppRuntime,
  line: ParsedCommandLine,
  request: CliRequest,
  frontEnd: CliFrontEnd,
  answers: SuppliedAnswers,
): Promise<Outcome> {
  const { command, parsed, flags } = line;
  const output = flags.json ? onStderr(frontEnd) : frontEnd;
  if (line.failure) throw line.failure.error;
  if (parsed.problems.length > 0 && !flags.help && !flags.version) refuseInput(parsed.problems.join('\n'));

  if (!command || flags.help || flags.version || flags.completion) {
    const { showInfo } = await import('./help.ts');
    return { status: 'completed', exitCode: 0, result: await showInfo(runtime, line, output) };
  }

  const warn = (message: string): void => frontEnd.emit(textEvent('stderr', `${message}\n`, 'warning'));
  const answerFlags = readAnswerFlags(parsed.builtIn);

  // Only a warning: a shell leaves no way to tell pasted quotes from ones that are meant.
  for (const [name, value] of [...parsed.given, ...answerFlags.map(({ name, value }) => [name, value])]) {
    if ([value].flat().some((item) => isInCurlyQuotes(String(item))))
      warn(`The curly quotes around the value of ${name} are part of it. If they should not be, type straight ones.`);
  }

  answers.addFallbacks(new SuppliedAnswers(answerFlags).unused);
  answers.addFallbacks(request.answers ?? []);
  for (const file of ((parsed.builtIn.get('answers') ?? []) as string[]).toReversed()) {
    answers.addFallbacks(await (await import('../app/answer-files/read.ts')).readAnswerFile(file, warn));
  }

  const { input: byName, user, onBegin, enterDirectory, processCapture, browser } = request;
  const given = new Map([...parsed.given, ...valuesByName(command, byName ?? {})]);
  const { verbosity, unattended, json: wantsResult, baseUrl } = flags;
  const client: ClientSession = {
    user,
    origin: 'terminal',
    frontEnd: output,
    answers,
    verbosity,
    unattended,
    wantsResult,
    baseUrl,
    onBegin,
    enterDirectory,
    processCapture,
    showLink: browser && (async (runId) => (await browser(frontEnd)).share(runId)),
  };

  if (flags.web && !browser) refuseInput('--web works only on a command line.');
  if (flags.web && browser) return (await browser(frontEnd)).run({ command, given, raw: line.rest, client });

  const ask = async (input: Input): Promise<unknown> =>
    (await import('./direct-channel.ts')).askMissing(input, output, runtime, command);
  const mayAsk = (): boolean => !flags.unattended && Boolean(output.interactive);
  const raw = byName ? undefined : line.rest;
  const input = await resolveInput(command, given, { env: runtime.env, raw, ask, mayAsk });

  const launch = { command, input, client };
  return request.execute?.(launch) ?? (await runtime.launch(launch)).outcome;
}

/** With `--json`, stdout is kept for the result. */
function onStderr(frontEnd: CliFrontEnd): FrontEnd {
  return {
    get interactive() {
      return frontEnd.interactive;
    },
    emit: (event) => frontEnd.emit(event, 'stderr'),
    ask: (question) => frontEnd.ask(question),
  };
}
