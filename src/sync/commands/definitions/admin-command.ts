import { defineCommand } from '../../../command/define.ts';
import { ADMIN } from '../../../command/roles.ts';

/** `defineCommand` for sync's commands, which only administrators may run through the server. */
export const adminCommand: typeof defineCommand = (definition) => defineCommand({ ...definition, roles: [ADMIN] });
