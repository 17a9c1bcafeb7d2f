// Every Tab reads the index, which may hold a thousand commands. So it keeps a brief of each apart from the full spec.
import type { CommandSpec } from '../../command/spec.ts';

type Listed = 'description' | 'aliases' | 'hidden' | 'tags' | 'roles' | 'flow' | 'recorded';

/** What finding and listing need of a spec. Empty and false members are omitted. */
export type Brief = Partial<Pick<CommandSpec, Listed>> & { name: string; takesArguments?: true };

export function briefOf(spec: CommandSpec): Brief {
  const { name, description, aliases, hidden, tags, roles, flow, recorded } = spec;
  const all = { description, aliases, hidden, tags, roles, flow, recorded, takesArguments: spec.arguments.length > 0 };
  const set = Object.entries(all).filter(([, value]) => (Array.isArray(value) ? value.length > 0 : value));

  return { name, ...Object.fromEntries(set) };
}

/** Shared, as a thousand summaries would otherwise make seven thousand lists. */
const NONE = Object.freeze([]) as never[];

/** A spec without inputs and help. */
export function summaryOf(brief: Brief): CommandSpec {
  return {
    name: brief.name,
    description: brief.description ?? '',
    arguments: NONE,
    options: NONE,
    aliases: brief.aliases ?? NONE,
    hidden: brief.hidden ?? false,
    tags: brief.tags ?? NONE,
    roles: brief.roles ?? NONE,
    usage: NONE,
    help: '',
    examples: NONE,
    flow: brief.flow ?? false,
    recorded: brief.recorded ?? false,
    passThrough: false,
  };
}
