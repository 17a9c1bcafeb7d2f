import type { Directory } from '../../app/lookup/directory.ts';
import type { Entry } from '../../app/lookup/entry.ts';
import { routeIn } from '../../app/lookup/route-in-directory.ts';
import type { AppRuntime } from '../../app/runtime.ts';
import { isOptionWord, type ParsedArgv, parseArgv } from '../../command/argv.ts';
import { optionTitle } from '../../command/inputs.ts';
import { inputsOf } from '../../command/resolve.ts';
import type { CommandSpec, InputSpec, OptionSpec } from '../../command/spec.ts';
import {
  type Candidate,
  type Completions,
  formatTabReply,
  readTabRequest,
  type TabRequest,
} from '../../terminal/completion/protocol.ts';

/** Where the cursor stands. `group` is set while the words could still go on to name a command. */
interface Place {
  entry: Entry | undefined;
  group: string | undefined;
  syntax: Pick<CommandSpec, 'arguments' | 'options' | 'passThrough'>;
  parsed: ParsedArgv;
  optionsEnded: boolean;
}

/** The reply to a press of Tab. It runs no command and no listener, and a failure only means no candidates. */
export async function answerTab(runtime: AppRuntime): Promise<string> {
  const request = readTabRequest(runtime.env);
  // A custom completion function may start this program again, which must then run normally.
  delete process.env.CUECARD_COMPLETE;

  return formatTabReply(request, await offer(runtime, request).catch(() => []));
}

/** What could stand in place of the word that is being typed. */
export async function offer(
  runtime: AppRuntime,
  { words, current }: Pick<TabRequest, 'words' | 'current'>,
): Promise<Completions> {
  const directory = await runtime.catalogue.directory();
  const place = await locate(runtime, directory, words);
  const { syntax, parsed, optionsEnded, group } = place;
  const options = [...syntax.options, ...runtime.globalOptions];

  if (parsed.awaiting) return valuesOf(runtime, place, parsed.awaiting, current);
  if (!optionsEnded && (isOptionWord(current) || current === '-')) {
    const [, name, typed = ''] = /^--([^=]+)=(.*)$/s.exec(current) ?? [];
    if (name === undefined) return options.flatMap((option) => flagsOf(option, parsed, current));

    const option = options.find((each) => [each.name, ...each.aliases].includes(name));
    const values = option ? await valuesOf(runtime, place, option, typed) : [];
    return typeof values === 'string' ? values : values.map((each) => ({ ...each, value: `--${name}=${each.value}` }));
  }

  const last = syntax.arguments.at(-1);
  const argument = syntax.arguments[parsed.words.length] ?? (last?.list ? last : undefined);
  const values = argument ? await valuesOf(runtime, place, argument, current) : [];
  const names = group === undefined || optionsEnded ? [] : namesIn(directory, group, current);

  return typeof values === 'string' ? (names.length > 0 ? names : values) : [...names, ...values];
}

/** Reads words as far as they go, and loads no command. */
export async function locate(runtime: AppRuntime, directory: Directory, words: string[]): Promise<Place> {
  const { catalogue, globalOptions } = runtime;
  const shared = catalogue.optionSpecs;
  const only = catalogue.onlyCommand === undefined ? undefined : directory.get(catalogue.onlyCommand);
  const found = only
    ? { entry: only, rest: words }
    : await routeIn(directory, words, [...globalOptions, ...shared], true);

  const entry = 'entry' in found ? found.entry : undefined;
  const syntax = entry
    ? await catalogue.describe(entry, directory)
    : { arguments: [], options: shared, passThrough: false };
  const parsed = parseArgv(found.rest, syntax, globalOptions);
  const group =
    'group' in found ? found.group : parsed.words.length === 0 && !only ? found.entry.summary.name : undefined;

  return { entry, group, syntax, parsed, optionsEnded: found.rest.includes('--') };
}

/** The names under a group, without the part that has been typed as earlier words. */
function namesIn(directory: Directory, group: string, current: string): Candidate[] {
  const prefix = group ? `${group}:` : '';

  return directory.visible.flatMap(({ summary: { name, aliases, description } }) => {
    const fitting = [name, ...(current ? aliases : [])].find((each) => each.startsWith(prefix + current));

    return fitting === undefined ? [] : { value: fitting.slice(prefix.length), description };
  });
}

function flagsOf(option: OptionSpec, { given, builtIn }: ParsedArgv, current: string): Candidate[] {
  const { name, description, mode, list } = option;
  if ((given.has(name) || builtIn.has(name)) && !list && mode !== 'count') return [];

  const negated =
    mode === 'switch' && (option.default === true || name === 'ansi') && current.startsWith('--n')
      ? [`--no-${name}`]
      : [];
  return [optionTitle(name), ...negated].map((value) => ({ value, description }));
}

async function valuesOf(
  runtime: AppRuntime,
  { entry, parsed }: Place,
  spec: InputSpec,
  current: string,
): Promise<Completions> {
  if (spec.complete === 'file' || spec.complete === 'directory') return spec.complete;

  const takesWords = spec.type === 'boolean';
  const choices = (spec.choices ?? (takesWords ? ['true', 'false'] : [])).map((value) => ({ value: String(value) }));
  if (spec.complete !== 'custom') return choices;

  const command = entry && (await runtime.catalogue.load(entry));
  const inputs = command ? inputsOf(command) : runtime.catalogue.options;
  const complete = inputs.find((input) => input.spec.name === spec.name)?.complete;
  const owner = { module: command?.module, title: `the completion of ${spec.name}` };
  const context = { current, input: Object.fromEntries(parsed.given) };
  const offered = typeof complete === 'function' ? await runtime.hooks.runAlone(owner, () => complete(context)) : [];
  const candidates = offered.map((each) => (typeof each === 'object' ? each : { value: each }));

  return [...choices, ...candidates.map((each) => ({ ...each, value: String(each.value) }))];
}
