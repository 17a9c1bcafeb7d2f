import { attempt } from '../base/errors.ts';
import type { Actor } from '../command/actor.ts';

let account: Pick<Actor, 'id' | 'name'> | undefined;

// The lookup is lazy: most plain commands never need the user, and the lookup may go over the network.
const user: Actor = {
  type: 'os',
  get id() {
    account ??= readAccount();
    return account.id;
  },
  get name() {
    account ??= readAccount();
    return account.name;
  },
};
Object.defineProperty(user, Symbol.for('nodejs.util.inspect.custom'), { value: () => ({ ...user }) });

/** The account on this machine that runs the process. */
export function systemUser(): Actor {
  return user;
}

function readAccount(): Pick<Actor, 'id' | 'name'> {
  const username = attempt(() => process.getBuiltinModule('node:os').userInfo().username);
  // A container may run under an id that has no account.
  const id = username ?? String(process.getuid?.() ?? 'unknown');

  return { id, name: username ?? (process.env.USER || id) };
}
