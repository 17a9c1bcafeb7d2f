import type { AppRuntime } from '../../app/runtime.ts';
import { shellWord } from '../../base/wording.ts';
import { formatArgv } from '../../command/format-argv.ts';
import type { CommandIO } from '../../command/io.ts';
import type { CommandSpec } from '../../command/spec.ts';
import { answerFlag, wantsResult } from '../../run/index.ts';
import { type Json, MASK } from '../../run/model/record.ts';

const UNSET = { switch: false, optional: false, count: 0, value: null };

/** Prints a file that repeats a run. JSON is valid YAML too, so it can have either ending. Advice goes to stderr. */
export async function printAnswers(
  runtime: AppRuntime,
  io: Pick<CommandIO, 'line' | 'warn'>,
  id: string,
): Promise<Record<string, Json>> {
  const run = await (await runtime.runs()).get(id);
  const given = new Map(
    run.answers.filter(({ kind }) => kind !== 'approval').map(({ name, value, given: raw = value }) => [name, raw]),
  );
  const answers = Object.fromEntries([...given].filter(([, value]) => !isSecret(value)));
  if (wantsResult()) return answers;

  const spec = await runtime.findCommand(run.command).then(
    (command) => command.spec,
    () => undefined,
  );
  const input = Object.entries(run.input).filter(
    ([name, value]) => !isSecret(value) && !(spec && isDefault(spec, name, value)),
  );
  const words = spec ? formatArgv(spec, new Map(input)).map(shellWord) : [];
  const secretAnswers = [...given.keys()].filter((name) => !Object.hasOwn(answers, name));
  const secrets = [...Object.keys(run.input).filter((name) => isSecret(run.input[name])), ...secretAnswers];

  io.line(JSON.stringify(answers, null, 2), 'quiet');
  if (secrets.length > 0) io.warn(`Left out as secret: ${secrets.join(', ')}.`);
  io.warn(
    `Repeat it with: ${runtime.commandLine(run.command, '--answers <file>', ...secretAnswers.map(answerFlag), ...words)}`,
  );

  return answers;
}

function isSecret(value: unknown): boolean {
  return JSON.stringify(value).includes(MASK);
}

function isDefault({ options }: CommandSpec, name: string, value: Json): boolean {
  return options.some(
    (option) => option.name === name && String(option.default ?? UNSET[option.mode]) === String(value),
  );
}
