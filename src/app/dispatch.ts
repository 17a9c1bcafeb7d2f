import type { Input } from '../command/inputs.ts';
import { resolveInput, valuesByName } from '../command/resolve.ts';
import { CuecardError } from '../errors.ts';
import type { FrontEnd } from '../prompt/question.ts';
import { SuppliedAnswers } from '../run/answering/supplied.ts';
import type { Attendance } from '../run/host.ts';
import { toJson } from '../run/json.ts';
import { type Outcome, outcomeOf } from '../run/outcome.ts';
import type { Core } from './core.ts';
import { readAnswerFlags } from './global-options.ts';
import type { Handover } from './handover.ts';
import type { Invocation, Surface } from './invocation.ts';
import { type Line, readLine } from './line.ts';

/** Runs a command line, and shows what came of it. */
export async function dispatch(core: Core, invocation: Invocation): Promise<Outcome> {
  const line = await readLine(core, invocation);
  const { flags, command } = line;
  const handedOver = await handOver(line, invocation);
  if (handedOver) return handedOver;

  const surface = invocation.openSurface(flags);
  const answers = new SuppliedAnswers();

  const outcome = await perform(core, line, invocation, surface, answers).catch((error: unknown) =>
    outcomeOf('failed', error),
  );
  if (outcome.status === 'completed' && flags.json) {
    invocation.beforeResult?.();
    surface.writeRaw('stdout', `${JSON.stringify(toJson(outcome.result), null, 2)}\n`);
  }
  if (outcome.status !== 'completed' || answers.unused.length > 0) {
    const { report } = await import('./report.ts');
    report(outcome, {
      core,
      surface,
      flags,
      answers,
      command: command?.spec.name,
      isFlow: command?.spec.flow ?? false,
    });
  }

  return outcome;
}

/** Lets a command such as `shell` take the line over. If that fails, the line fails. */
async function handOver(line: Line, invocation: Invocation): Promise<Outcome | undefined> {
  const { command, rest, parsed, flags } = line;
  if (!command || !('handover' in command.source)) return undefined;

  const isPlain = parsed.problems.length === 0 && !flags.help && !flags.version;
  return (command.source.handover as Handover)({ ...invocation, argv: rest }, isPlain).catch((error: unknown) => {
    line.failure = { error };
    return undefined;
  });
}

async function perform(
  core: Core,
  line: Line,
  invocation: Invocation,
  surface: Surface,
  answers: SuppliedAnswers,
): Promise<Outcome> {
  const { command, parsed, flags } = line;
  const frontEnd = flags.json ? onStderr(surface) : surface;
  if (line.failure) throw line.failure.error;
  if (parsed.problems.length > 0 && !flags.help && !flags.version)
    throw new CuecardError('input_invalid', parsed.problems.join('\n'));

  if (!command || flags.help || flags.version || flags.completion) {
    const { inform } = await import('./inform.ts');
    return { status: 'completed', exitCode: 0, result: await inform(core, { ...line, frontEnd }) };
  }

  answers.addFallbacks(new SuppliedAnswers(readAnswerFlags(parsed.builtIn)).unused);
  answers.addFallbacks(invocation.answers ?? []);
  for (const file of ((parsed.builtIn.get('answers') ?? []) as string[]).toReversed()) {
    answers.addFallbacks(await (await import('./answer-files/read.ts')).readAnswerFile(file));
  }

  const { input: byName, user, onBegin, enterDirectory, strays, browser } = invocation;
  const given = new Map([...parsed.given, ...valuesByName(command, byName ?? {})]);
  const { verbosity, unattended, json: wantsResult, baseUrl } = flags;
  const attendance: Attendance = {
    user,
    origin: 'terminal',
    frontEnd,
    answers,
    verbosity,
    unattended,
    wantsResult,
    baseUrl,
    onBegin,
    enterDirectory,
    strays,
    showLink: browser && (async (runId) => (await browser(surface)).share(runId)),
  };

  if (flags.web && !browser) throw new CuecardError('input_invalid', '--web works only on a command line.');
  if (flags.web && browser) return (await browser(surface)).run({ command, given, raw: line.rest, attendance });

  const ask = async (input: Input): Promise<unknown> =>
    (await import('./direct-channel.ts')).askMissing(input, frontEnd, core, command);
  const mayAsk = (): boolean => !flags.unattended && Boolean(frontEnd.interactive);
  const input = await resolveInput(command, given, { env: core.env, raw: byName ? undefined : line.rest, ask, mayAsk });

  const launch = { command, input, attendance };
  return invocation.conduct?.(launch) ?? (await core.launch(launch)).outcome;
}

/** With `--json`, stdout is kept for the result. */
function onStderr(surface: Surface): FrontEnd {
  return {
    get interactive() {
      return surface.interactive;
    },
    emit: (event) => surface.emit(event, 'stderr'),
    ask: (question) => surface.ask(question),
  };
}
