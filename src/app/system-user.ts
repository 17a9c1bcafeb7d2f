import { createRequire } from 'node:module';
import type { Actor } from '../command/actor.ts';

let user: Actor | undefined;

/** The account on this machine that runs the process. */
export function systemUser(): Actor {
  user ??= readAccount();

  return user;
}

function readAccount(): Actor {
  try {
    const { username } = (createRequire(import.meta.url)('node:os') as typeof import('node:os')).userInfo();
    return { type: 'os', id: username, name: username };
  } catch {
    // A container may run under an id that has no account.
    const id = String(process.getuid?.() ?? 'unknown');
    return { type: 'os', id, name: process.env.USER || id };
  }
}
