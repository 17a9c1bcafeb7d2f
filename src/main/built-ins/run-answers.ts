import type { AppRuntime } from '../../app/runtime.ts';
import { shellWord } from '../../base/wording.ts';
import { formatArgv } from '../../command/format-argv.ts';
import type { CommandIO } from '../../command/io.ts';
import type { CommandSpec } from '../../command/spec.ts';
import { answerFlag, wantsResult } from '../../run/index.ts';
import { type Json, MASK, type RunRecord } from '../../run/model/record.ts';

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
  const typed = run.givenInput ?? {};
  const secretAnswers = [...given.keys()].filter((name) => !Object.hasOwn(answers, name));
  const secrets = [...Object.keys(typed).filter((name) => isSecret(typed[name])), ...secretAnswers];

  io.line(JSON.stringify(answers, null, 2), 'quiet');
  if (secrets.length > 0) io.warn(`Left out as secret: ${secrets.join(', ')}.`);
  const words = wordsFor(run, spec, (problem) => io.warn(problem));
  const flags = ['--answers <file>', ...(runtime.hasOption('answer') ? secretAnswers.map(answerFlag) : [])];
  if (runtime.hasOption('answers')) io.warn(`Repeat it with: ${runtime.commandLine(run.command, ...flags, ...words)}`);

  return answers;
}

function isSecret(value: unknown): boolean {
  return JSON.stringify(value).includes(MASK);
}

/** The run's input as words of a command line. What is not known gets a placeholder, never a guess. */
function wordsFor(run: RunRecord, spec: CommandSpec | undefined, warn: (problem: string) => void): string[] {
  const { givenInput } = run;
  if (!givenInput && Object.keys(run.input).length === 0) return [];
  if (!givenInput || !spec) {
    const cause = spec ? 'An earlier version stored this run without what was typed' : 'Its command cannot be loaded';
    warn(`${cause}, so fill in the input yourself. runs:show has it as the command got it.`);
    return ['<input>'];
  }

  const names = [...spec.arguments, ...spec.options].map(({ name }) => name);
  const gone = Object.keys(givenInput).filter((name) => !names.includes(name));
  if (gone.length > 0) warn(`Left out, as the command no longer takes it: ${gone.join(', ')}.`);

  // Arguments go by position, so leaving one out would give it its default, or shift the later ones.
  const values = new Map(Object.entries(givenInput).filter(([, value]) => !isSecret(value)));
  const count = spec.arguments.findLastIndex(({ name }) => values.has(name)) + 1;
  const unknown = spec.arguments
    .slice(0, count)
    .filter(
      ({ name, env, default: fallback }) => !values.has(name) && (name in givenInput || env || fallback === undefined),
    );
  for (const { name } of unknown) values.set(name, `<${name}>`);

  return formatArgv(spec, values).map((word) =>
    unknown.some(({ name }) => word === `<${name}>`) ? word : shellWord(word),
  );
}
