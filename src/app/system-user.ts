import type { Actor } from '../command/actor.ts';

let account: Pick<Actor, 'id' | 'name'> | undefined;

// Most plain commands never ask who runs them, and looking it up may even go over the network.
const user: Actor = {
  type: 'os',
  get id() {
    return accountOfProcess().id;
  },
  get name() {
    return accountOfProcess().name;
  },
};
Object.defineProperty(user, Symbol.for('nodejs.util.inspect.custom'), { value: () => ({ ...user }) });

/** The account on this machine that runs the process. */
export function systemUser(): Actor {
  return user;
}

function accountOfProcess(): Pick<Actor, 'id' | 'name'> {
  account ??= readAccount();

  return account;
}

function readAccount(): Pick<Actor, 'id' | 'name'> {
  try {
    const { username } = process.getBuiltinModule('node:os').userInfo();
    return { id: username, name: username };
  } catch {
    // A container may run under an id that has no account.
    const id = String(process.getuid?.() ?? 'unknown');
    return { id, name: process.env.USER || id };
  }
}
