import { refuseInput } from '../base/errors.ts';
import { quote } from '../base/wording.ts';
import { baseUrlProblem } from '../command/address.ts';
import type { GivenValues } from '../command/argv.ts';
import type { Verbosity } from '../command/session.ts';
import type { OptionSpec } from '../command/spec.ts';
import { booleanOf } from '../prompt/reading.ts';
import type { SuppliedAnswer } from '../run/model/supplied-answers.ts';

/** The long name of a built-in option. Only the `cuecard` executable has `config`, and only a single command `completion`. */
export type BuiltInOption =
  | 'help'
  | 'version'
  | 'quiet'
  | 'verbose'
  | 'ansi'
  | 'no-interaction'
  | 'answer'
  | 'answers'
  | 'json'
  | 'web'
  | 'base-url'
  | 'config'
  | 'completion';

/** Builds the spec directly, because parsing a definition for each option would slow every start. */
function option(
  name: BuiltInOption,
  mode: OptionSpec['mode'],
  description: string,
  more?: Partial<OptionSpec>,
): OptionSpec {
  const type = mode === 'switch' ? 'boolean' : mode === 'count' ? 'integer' : 'string';
  const input = { name, description, type, required: false, list: false, secret: false } as const;

  return { ...input, aliases: [], mode, global: true, conflicts: [], implies: {}, ...more };
}

/** The options that every command takes, unless it has one of the same name. */
export const GLOBAL_OPTIONS: readonly OptionSpec[] = [
  option('help', 'switch', 'Show help', { aliases: ['h'] }),
  option('version', 'switch', 'Show the version', { aliases: ['V'] }),
  option('quiet', 'switch', 'Show only errors', { aliases: ['q'] }),
  option('verbose', 'count', 'Show more: -v, -vv or -vvv', { aliases: ['v'] }),
  option('ansi', 'switch', 'Force colours on, or off with --no-ansi'),
  option('no-interaction', 'switch', 'Ask nothing, and take the defaults', { aliases: ['n'] }),
  option('answer', 'value', 'Answer a prompt ahead, as name=value', { list: true }),
  option('answers', 'value', 'Take answers from a JSON, YAML or dotenv file', { list: true, complete: 'file' }),
  option('json', 'switch', 'Print the result as JSON'),
  option('web', 'switch', 'Run it in a browser'),
  option('base-url', 'value', 'The base URL for links and requests'),
];

/** The `cuecard` executable reads this one before there is an application. */
export const CONFIG_OPTION = [option('config', 'value', 'Use this config file', { complete: 'file' })];

/** A single-command program has no `completion` command. */
export const COMPLETION_OPTION = [
  option('completion', 'value', 'Print the script for Tab completion', {
    choices: ['bash', 'zsh', 'fish', 'powershell'],
  }),
];

/** Those of the options that a config has not left out. */
export function chosenOptions(
  { builtInOptions: chosen }: { builtInOptions?: readonly string[] | undefined },
  options = GLOBAL_OPTIONS,
): OptionSpec[] {
  return options.filter(({ name }) => chosen?.includes(name) ?? true);
}

/** What the global options say. */
export interface Flags {
  help: boolean;
  version: boolean;
  verbosity: Verbosity;
  ansi: boolean | undefined;
  unattended: boolean;
  json: boolean;
  web: boolean;
  baseUrl: string | undefined;
  completion: string | undefined;
}

const LEVELS: readonly Verbosity[] = ['normal', 'verbose', 'very-verbose', 'debug'];

/** Reads the global options. What is wrong with them is added to `problems`. */
export function readFlags(given: GivenValues, problems: string[]): Flags {
  function readSwitch(name: string): boolean | undefined {
    const value = booleanOf(given.get(name));
    if (given.has(name) && value === undefined)
      problems.push(`--${name}: ${quote(given.get(name))} is neither true nor false.`);

    return value;
  }

  const level = LEVELS[Math.min(Number(given.get('verbose') ?? 0), LEVELS.length - 1)];
  if (!level) problems.push('--verbose takes a level from 0 to 3.');

  const baseUrl = given.get('base-url') as string | undefined;
  const urlProblem = baseUrl === undefined ? undefined : baseUrlProblem(baseUrl);
  if (urlProblem) problems.push(`--base-url ${urlProblem}`);

  return {
    baseUrl,
    help: readSwitch('help') ?? false,
    version: readSwitch('version') ?? false,
    verbosity: readSwitch('quiet') ? 'quiet' : (level ?? 'normal'),
    ansi: readSwitch('ansi'),
    unattended: readSwitch('no-interaction') ?? false,
    json: readSwitch('json') ?? false,
    web: readSwitch('web') ?? false,
    completion: given.get('completion') as string | undefined,
  };
}

export function readAnswerFlags(given: GivenValues): SuppliedAnswer[] {
  return ((given.get('answer') ?? []) as string[]).map((pair) => {
    const equals = pair.indexOf('=');
    // What was given is not repeated, because it may be a password.
    if (equals < 1) refuseInput('--answer takes a name and a value, as in --answer city=Oslo.');

    return { name: pair.slice(0, equals), value: pair.slice(equals + 1) };
  });
}
