import { execFile } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { promisify } from 'node:util';
import { installRuntime } from '../../scripts/runtimes.js';
import { scratchFolder } from '../support/project.ts';

export const INSTALL_TIME = 600_000;

/** A failure's message has all that the program printed. */
export const run = (program, args, cwd, env = {}) =>
  promisify(execFile)(program, args, { cwd, env: { ...process.env, ...env } }).catch((error) => {
    throw Object.assign(error, { message: `${error.message}\n${error.stdout}` });
  });

/** The executable of a runtime or a package manager, which is installed at its first use. */
export function runtime(name) {
  const file = installRuntime(name);
  if (!file) throw new Error(`${name} cannot be installed.`);

  return file;
}

export function folderWith(files) {
  const dir = scratchFolder();
  for (const [name, content] of Object.entries(files)) {
    fs.mkdirSync(path.dirname(path.join(dir, name)), { recursive: true });
    fs.writeFileSync(path.join(dir, name), content);
  }

  return dir;
}
