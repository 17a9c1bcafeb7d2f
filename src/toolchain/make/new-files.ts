import fs from 'node:fs';
import path from 'node:path';
import { shownPath } from '../../app/lookup/command-file.ts';
import { attempt, CuecardError, messageOf } from '../../base/errors.ts';
import { listOf } from '../../base/wording.ts';
import type { CommandIO } from '../../command/io.ts';

/** Contents by path. */
export type NewFiles = Record<string, string | Buffer>;

/** Writes all of the files, or none: if one is there already, or cannot be written. Gives their paths. */
export function writeNewFiles(io: Pick<CommandIO, 'success'>, folder: string, files: NewFiles): string[] {
  const planned = Object.entries(files).map(([name, content]) => ({ file: path.join(folder, name), content }));
  const taken = planned.filter(({ file }) => isTaken(file)).map(({ file }) => shownPath(file));
  if (taken.length > 0) {
    const problem = `${listOf(taken, 'and')} ${taken.length > 1 ? 'are' : 'is'} there already.`;
    throw new CuecardError('command_failed', `${problem} Nothing was written: move that away, or choose another name.`);
  }

  const written: string[] = [];
  for (const { file, content } of planned) {
    try {
      fs.mkdirSync(path.dirname(file), { recursive: true });
      fs.writeFileSync(file, content, { flag: 'wx' });
      written.push(file);
    } catch (cause) {
      for (const each of written) fs.rmSync(each);
      throw new CuecardError('command_failed', `${shownPath(file)} cannot be written: ${messageOf(cause)}`, { cause });
    }
  }

  for (const file of written) io.success(`Created ${shownPath(file)}`);
  return written;
}

/** A broken link counts too. */
export function isTaken(file: string): boolean {
  return attempt(() => fs.lstatSync(file, { throwIfNoEntry: false })) !== undefined;
}
