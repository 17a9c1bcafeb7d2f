import { DURATION_ADVICE, millisecondsOf } from '../base/duration.ts';
import { CuecardError, hasCode } from '../base/errors.ts';
import { type KeyKinds, keyProblem } from '../base/keys.ts';
import { quote } from '../base/wording.ts';
import type { CommandSource, Definition, OptionDefinition } from './definition.ts';
import { inheritOptions } from './inherit.ts';
import { assertNoClash, assertOrder, assertReferences } from './input-checks.ts';
import { buildArgument, buildOption, type Input, type OptionInput } from './inputs.ts';
import { retryProblem } from './retry.ts';
import { rolesProblem } from './roles.ts';
import { nameIn, parseSignature, refuse, type SignatureToken } from './signature.ts';
import type { CommandSpec } from './spec.ts';
import { optionsWithTraits } from './trait.ts';

export interface LoadedCommand {
  spec: CommandSpec;
  source: CommandSource;
  definition: Definition;
  arguments: Input[];
  /** Its own options, then those that it inherits. */
  options: OptionInput[];
  /** The module whose scope resolves its `inject()` calls. */
  module?: string | undefined;
  isBuiltIn?: boolean;
}

const DEFINITION_KEYS: KeyKinds<Definition> = {
  signature: ['string'],
  description: ['string'],
  usage: ['string', 'list'],
  help: ['string'],
  examples: ['list'],
  aliases: ['list'],
  hidden: ['boolean'],
  arguments: ['object'],
  options: ['object'],
  parent: ['function'],
  traits: ['list'],
  tags: ['list'],
  roles: ['list'],
  passThrough: ['boolean'],
  isolated: ['boolean', 'function', 'object'],
  rollback: ['boolean', 'string'],
  history: ['boolean', 'string'],
  back: ['boolean'],
  timeout: ['number', 'string'],
  idempotent: ['boolean', 'list'],
  retry: ['number', 'object'],
  concurrency: ['number'],
};

const MAX_CONCURRENT = 1000;

export function isCommandSource(value: unknown): value is CommandSource {
  return typeof value === 'function' && 'definition' in value;
}

export function isCommandName(name: string): boolean {
  return name.split(':').every((part) => /^[\w\u00c0-\uffff][\w.\u00c0-\uffff-]*$/.test(part));
}

/** Validates a command's definition, or the override `definition`. `fallbackName` names a nameless signature. */
export function loadCommand(source: CommandSource, fallbackName = '', definition = source.definition): LoadedCommand {
  try {
    return readDefinition(source, fallbackName, definition);
  } catch (error) {
    if (!hasCode(error, 'definition_invalid')) throw error;

    const name = nameIn(definition) || fallbackName || source.name;
    throw new CuecardError('definition_invalid', `The command ${quote(name)} is not valid: ${error.message}`);
  }
}

export function isRecorded(source: CommandSource, { history, back, retry, isolated }: Definition): boolean {
  if (history === 'memory') return false;

  return 'isFlow' in source || history === true || back === true || retry !== undefined || typeof isolated === 'object';
}

/** Loads options that belong to no command, such as the config's global ones. */
export function loadOptions(declared: Readonly<Record<string, OptionDefinition>>): OptionInput[] {
  return Object.entries(declared).map(([name, option]) => buildOption(name, undefined, { ...option, global: true }));
}

function readDefinition(source: CommandSource, fallbackName: string, definition: Definition): LoadedCommand {
  const problem =
    keyProblem(definition, DEFINITION_KEYS) ??
    historyProblem(definition) ??
    rolesProblem(definition.roles) ??
    retryProblem(definition);
  if (problem) refuse(problem);
  const { concurrency = 1, isolated, rollback } = definition;
  if (
    typeof isolated === 'object' &&
    (isolated.until !== 'end' || keyProblem(isolated, { until: ['string'], key: ['function'] }))
  )
    refuse("isolated must be true, a function, or { until: 'end', key? }.");
  if (rollback && !('isFlow' in source && [true, 'ask'].includes(rollback)))
    refuse("rollback is true or 'ask', and needs a flow with undo methods.");
  if (!Number.isInteger(concurrency) || concurrency < 1 || concurrency > MAX_CONCURRENT)
    refuse(`concurrency must be a whole number from 1 to ${MAX_CONCURRENT}.`);
  if (definition.timeout !== undefined && !millisecondsOf(definition.timeout)) {
    refuse(`${quote(definition.timeout)} is not a timeout. ${DURATION_ADVICE}`);
  }

  const signature = parseSignature(definition.signature ?? '');
  const commandArguments = joinInputs(signature.arguments, definition.arguments, buildArgument);
  const options = joinInputs(
    signature.options,
    definition.traits ? optionsWithTraits(definition) : definition.options,
    buildOption,
  );
  assertOrder(commandArguments);
  assertNoClash(commandArguments, options);

  const spec: CommandSpec = {
    name: checkName(signature.name || fallbackName),
    description: definition.description ?? signature.description,
    arguments: commandArguments.map((input) => input.spec),
    options: options.map((input) => input.spec),
    aliases: (definition.aliases ?? []).map(checkName),
    hidden: definition.hidden ?? false,
    tags: [...(definition.tags ?? [])],
    roles: [...(definition.roles ?? [])],
    usage: [definition.usage ?? []].flat(),
    help: definition.help ?? '',
    examples: (definition.examples ?? []).map(exampleOf),
    flow: 'isFlow' in source,
    recorded: isRecorded(source, definition),
    passThrough: definition.passThrough ?? false,
  };
  if (spec.passThrough && !spec.arguments.at(-1)?.list) refuse('passThrough needs a list argument, such as {rest?*}.');

  const own = { spec, source, definition, arguments: commandArguments, options };
  if (definition.parent && !isCommandSource(definition.parent)) refuse('its parent is not a command.');
  const command = definition.parent ? inheritOptions(own, loadCommand(definition.parent, 'parent').options) : own;
  assertReferences(options, command.options);

  return command;
}

function historyProblem({ history, isolated, rollback }: Definition): string | undefined {
  if (typeof history !== 'string') return undefined;
  if (history !== 'memory') return `history is true, false or 'memory', and not ${quote(history)}.`;

  const key = isolated ? 'isolated' : rollback === 'ask' && "rollback: 'ask'";
  return key ? `${key} needs the database, which history: 'memory' does without. Remove one of the two.` : undefined;
}

function joinInputs<Declared, Built>(
  tokens: SignatureToken[],
  declared: Readonly<Record<string, Declared>> | undefined,
  build: (name: string, token: SignatureToken | undefined, declared: Declared) => Built,
): Built[] {
  const remaining = new Map(Object.entries(declared ?? {}));
  const refined = tokens.map((token) => {
    const refinement = remaining.get(token.name) ?? ({} as Declared);
    remaining.delete(token.name);

    return build(token.name, token, refinement);
  });

  return [...refined, ...[...remaining].map(([name, each]) => build(name, undefined, each))];
}

function checkName(name: string): string {
  if (!name) refuse('it has no name. Start its signature with one, or put it in a commands folder.');

  if (!isCommandName(String(name)))
    refuse(`${quote(name)} cannot name a command. Use letters, digits, "-", "_" and ".", with ":" between parts.`);

  return name;
}

function exampleOf(example: NonNullable<Definition['examples']>[number]): CommandSpec['examples'][number] {
  return typeof example === 'string' ? { command: example, description: '' } : { description: '', ...example };
}
