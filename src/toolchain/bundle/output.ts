// Writes a bundle in place of the one before it, and touches nothing else in its folder.
import fs from 'node:fs';
import path from 'node:path';
import { shownPath } from '../../app/lookup/command-file.ts';
import { CuecardError } from '../../base/errors.ts';
import { inAscii } from './blocks.ts';
import type { SideFiles } from './side-files.ts';

const MARK = '// Made by cuecard make:bundle, with these files beside it: ';
/** Tells Bun to run the file as it is. It would drop the comments, which hold the code. */
const FOR_BUN = '// @bun';

/** `sideFiles` are the sources of the files that go into `folder`, by their path there. */
export function writeBundle(file: string, code: string, folder: string, sideFiles: SideFiles['files']): void {
  const former = formerSideFiles(file);
  const heading = `#!/usr/bin/env node\n${FOR_BUN}\n${MARK}${inAscii([...sideFiles.keys()])}\n`;

  for (const [key, source] of sideFiles) {
    if (source === null) replace(path.join(folder, key), '', 0o644);
    else replace(path.join(folder, key), fs.readFileSync(source), fs.statSync(source).mode | 0o200);
  }
  replace(file, heading + code, 0o755);

  for (const key of former.filter((each) => !sideFiles.has(each))) remove(path.join(folder, key), folder);
}

function formerSideFiles(file: string): string[] {
  if (!fs.existsSync(file)) return [];

  const heading = fs.statSync(file).isFile() ? fs.readFileSync(file, 'utf8').split('\n', 3) : [];
  const line = heading.find((each) => each.startsWith(MARK));
  if (line) return JSON.parse(line.slice(MARK.length));

  const fix = 'Move it away, or give the application another name.';
  throw new CuecardError('command_failed', `${shownPath(file)} is there already, and is not a bundle. ${fix}`);
}

/** By renaming, so that a running server keeps the binary that it has loaded, and no start sees half a file. */
function replace(file: string, content: string | Buffer, mode: number): void {
  const draft = `${file}.${process.pid}`;

  fs.mkdirSync(path.dirname(file), { recursive: true });
  fs.writeFileSync(draft, content, { mode });
  fs.renameSync(draft, file);
}

/** Removes a file under `folder`, and the folders up to that one if this leaves them empty. */
function remove(file: string, folder: string): void {
  if (!file.startsWith(folder + path.sep)) return;

  fs.rmSync(file, { force: true });
  for (let parent = path.dirname(file); parent.startsWith(folder); parent = path.dirname(parent)) {
    if (!fs.existsSync(parent) || fs.readdirSync(parent).length > 0) return;
    fs.rmdirSync(parent);
  }
}
