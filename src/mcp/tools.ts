// Commands as tools.
import type { Tool } from '@modelcontextprotocol/server';
import type { ExposedCommand } from '../access/exposure.ts';
import { CuecardError } from '../base/errors.ts';
import { quote } from '../base/wording.ts';
import type { InputSpec, OptionSpec } from '../command/spec.ts';
import { ANSWERS_SCHEMA, RUN_TOOLS } from './run-tools.ts';

type Schema = NonNullable<Tool['inputSchema']['properties']>[string];

const LONGEST_NAME = 64;
const TYPES = { string: 'string', integer: 'integer', number: 'number', bigint: 'string', boolean: 'boolean' } as const;

/** The commands by tool name. Tool names use only the characters that every client accepts. */
export function commandsByTool(commands: readonly ExposedCommand[]): Map<string, ExposedCommand> {
  const byTool = new Map<string, ExposedCommand>();

  for (const command of commands) {
    const name = command.name.replace(/[^\w-]/g, '_').slice(0, LONGEST_NAME);
    const rival = byTool.get(name)?.name ?? (Object.hasOwn(RUN_TOOLS, name) ? "Cuecard's own" : undefined);
    if (rival) {
      const problem = `${command.name} and ${rival} would both be the tool ${quote(name)}.`;
      throw new CuecardError(
        'config_invalid',
        `${problem} Rename one in "overrides", or leave it out of mcp.commands.`,
      );
    }

    byTool.set(name, command);
  }

  return byTool;
}

/** The argument that carries answers ahead. A command's own input of that name wins. */
export function answersKeyOf(command: ExposedCommand): string {
  return inputsOf(command).some(({ name }) => name === 'answers') ? '_answers' : 'answers';
}

export function inputsOf(command: ExposedCommand): (InputSpec | OptionSpec)[] {
  return [...command.arguments, ...command.options];
}

/** A secret input is left out, as it must not pass through the agent. */
export function toolOf(name: string, command: ExposedCommand): Tool {
  const inputs = inputsOf(command).filter(({ secret }) => !secret);
  // Where the server's variable is set, leaving the input out does not give its default.
  const isSupplied = ({ name: key }: InputSpec): boolean => Object.hasOwn(command.environment ?? {}, key);
  const properties = inputs.map((input) => [
    input.name,
    schemaOf(isSupplied(input) ? { ...input, default: undefined } : input),
  ]);

  return {
    name,
    title: command.name,
    description: [command.description || `Runs ${command.name}`, command.help].filter(Boolean).join('\n\n'),
    inputSchema: {
      type: 'object',
      properties: { ...Object.fromEntries(properties), [answersKeyOf(command)]: ANSWERS_SCHEMA },
      required: inputs.flatMap((input) => (input.required && !input.env ? input.name : [])),
      additionalProperties: false,
    },
  };
}

function schemaOf(input: InputSpec | OptionSpec): Schema {
  const mode = 'mode' in input ? input.mode : 'value';
  const value = {
    type: mode === 'switch' ? 'boolean' : mode === 'count' ? 'integer' : TYPES[input.type],
    ...(input.type === 'bigint' ? { pattern: '^-?\\d+$' } : {}),
    ...(input.choices ? { enum: input.choices } : {}),
  };
  const one = mode === 'optional' ? { anyOf: [{ type: 'boolean' }, value] } : value;

  return {
    ...(input.list ? { type: 'array', items: one } : one),
    ...(input.description ? { description: input.description } : {}),
    ...(input.default === undefined ? {} : { default: input.default }),
  };
}
