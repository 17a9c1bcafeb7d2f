// A process has one current folder, and its runs share it. A run that calls `process.chdir()` does move the process,
// because its own `fs` calls rely on that, until it leaves memory. But the move is noted as that run's alone: meanwhile
// `process.cwd()` tells each caller its own folder, and so `path.resolve()` and `exec()` stay right for all the others.

import { realpathSync } from 'node:fs';
import path from 'node:path';
import { runContext } from '../../base/context.ts';
import { attempt } from '../../base/errors.ts';

/** The runs in memory that have moved, the latest last. */
const moved = new Set<RunFolder>();
/** Set while there are any: the folder of all other code, and the real `process.cwd`. */
let shared: { folder: string; cwd: () => string } | undefined;
let isHooked = false;
/** Whether this module is what calls `process.chdir()`. */
let isSettling = false;

/** The current folder of one execution. */
export class RunFolder {
  /** Where the run has moved to. Empty while it is in the folder that all share. */
  path = '';

  readonly #home: string;
  #hasLeft = false;

  /** A run that another one starts begins in that one's folder. `home` stands in for the one that all share. */
  constructor(isNew: boolean, home = '') {
    hookChdir();
    this.#home = home;
    this.moveTo(isNew ? (callersFolder()?.path ?? '') : '');
  }

  /** The `cwd` for a program. Undefined where it can inherit the process's, which still works after a rename. */
  resolve(given: string | undefined): string | undefined {
    const folder = this.path || shared?.folder;

    return folder ? path.resolve(folder, given ?? '') : given;
  }

  /** A folder that has gone is still the run's, so that its programs fail rather than run in another. */
  moveTo(given: string): void {
    const folder = given || this.#home;
    const target = folder && folder !== (shared?.folder ?? process.cwd()) ? folder : '';
    if (!target && !this.path) return;

    this.path = target;
    moved.delete(this);
    if (target && !this.#hasLeft) {
      share();
      moved.add(this);
    }
    settle();
  }

  /** Moves the process back. Code that outlives the run still starts its programs in the run's folder. */
  leave(): void {
    this.#hasLeft = true;
    if (moved.delete(this)) settle();
  }
}

/** Never undone, since other packages wrap `process.chdir` too. It changes nothing until a run calls it. */
export function hookChdir(): void {
  if (isHooked) return;

  const { chdir } = process;
  isHooked = true;
  process.chdir = (given) => {
    const run = callersFolder();
    if (isSettling || !(run || shared)) return chdir(given);

    const before = share();
    try {
      chdir(path.resolve(run?.path || before.folder, given));
      // `process.cwd` may be another package's wrapper, such as graceful-fs's, which still remembers the folder before.
      const entered = realpathSync.native('.');
      if (run) run.moveTo(entered);
      else before.folder = entered;
    } finally {
      if (run) settle();
    }
  };
}

function callersFolder(): RunFolder | undefined {
  const channel: { folder?: unknown } | undefined = runContext.getStore();

  return channel?.folder instanceof RunFolder ? channel.folder : undefined;
}

function share(): NonNullable<typeof shared> {
  if (shared) return shared;

  const { cwd } = process;
  const state = { folder: attempt(cwd) ?? path.sep, cwd };
  shared = state;
  process.cwd = Object.assign(() => (shared === state ? callersFolder()?.path || state.folder : cwd()), { state });

  return state;
}

/** Puts the process into the folder of the run that moved last, or back where it was. */
function settle(): void {
  if (!shared) return;

  const { folder, cwd } = shared;
  isSettling = true;
  attempt(() => process.chdir([...moved].at(-1)?.path ?? folder));
  isSettling = false;
  if (moved.size > 0) return;

  // Whoever has wrapped it since then must not lose their own wrapper.
  if (Reflect.get(process.cwd, 'state') === shared) process.cwd = cwd;
  shared = undefined;
}
