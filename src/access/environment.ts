import { attempt } from '../base/errors.ts';
import type { Json } from '../base/json.ts';
import { convertValue } from '../command/convert.ts';
import { environmentValue } from '../command/fill-in.ts';
import type { CommandSpec, InputSpec } from '../command/spec.ts';

export interface SuppliedInputs {
  /** The inputs whose variable is set on the server. A switch or a choice has its value as text, and any other null. */
  environment?: Record<string, Json>;
}

/** Adds what a form needs in order to show the inputs that the server's variables supply. */
export function withEnvironment<Command extends Pick<CommandSpec, 'arguments' | 'options'>>(
  command: Command,
  env: Readonly<Record<string, string | undefined>>,
): Command & SuppliedInputs {
  const supplied = [...command.arguments, ...command.options].flatMap((spec) => {
    const raw = environmentValue(spec, env);

    return raw === undefined ? [] : [[spec.name, publicValue(spec, raw)] as const];
  });

  return supplied.length > 0 ? { ...command, environment: Object.fromEntries(supplied) } : command;
}

/** Free text stays on the server. A switch or a choice tells nothing but which of the declared values applies. */
function publicValue(spec: InputSpec, raw: string | string[]): string | string[] | null {
  if (spec.secret || (spec.type !== 'boolean' && !spec.choices)) return null;

  const read = (item: string): string => String(convertValue(spec, item));

  return attempt(() => (Array.isArray(raw) ? raw.map(read) : read(raw))) ?? null;
}
