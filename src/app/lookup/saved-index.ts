// The file that holds the index of all of an application's folders. Its first line has what finding and listing need.
// The second has the whole specs, and is ten times as long, so it is parsed only when one is asked for.
import fs from 'node:fs';
import path from 'node:path';
import { fileURLToPath } from 'node:url';
import type { CommandSpec } from '../../command/spec.ts';
import type { Home } from '../config/home.ts';
import { type Stamps, statOf } from './stamps.ts';
import type { Brief } from './summary.ts';

/** A file's entry in the index, valid while it and what it imports keep these stamps. Helpers have no brief. */
export interface Row {
  relative: string;
  stamp: string;
  imports?: Stamps | undefined;
  brief?: Brief | undefined;
}

/** By a file's path in its folder. */
export type Specs = Record<string, CommandSpec | undefined>;

interface Saved {
  rows: Record<string, Row[]>;
  specs(): Record<string, Specs>;
}

const FILE = 'commands.json';

/** Both parts are by folder. They are empty if there is no index, or another build of Cuecard wrote it. */
export function readIndex(home: Home): Saved {
  try {
    const content = fs.readFileSync(path.join(home.folder, FILE));
    const end = content.indexOf('\n');
    const { reader, rows, size } = JSON.parse(content.toString('utf8', 0, end));
    let specs: Record<string, Specs> | undefined;

    if (reader === ownStamp() && size === content.length - end - 1)
      return { rows, specs: () => (specs ??= JSON.parse(content.toString('utf8', end)) as Record<string, Specs>) };
  } catch {
    // It is made again.
  }

  return { rows: {}, specs: () => ({}) };
}

export function saveIndex(home: Home, folder: string, rows: Row[], specs: Specs): void {
  try {
    const saved = readIndex(home);
    const second = JSON.stringify({ ...saved.specs(), [folder]: specs });
    const first = { reader: ownStamp(), rows: { ...saved.rows, [folder]: rows }, size: Buffer.byteLength(second) };
    const file = path.join(home.makeFolder(), FILE);

    fs.writeFileSync(`${file}.${process.pid}`, `${JSON.stringify(first)}\n${second}`);
    fs.renameSync(`${file}.${process.pid}`, file);
  } catch {
    // Without a saved index, listing is only slower.
  }
}

function ownStamp(): string {
  return String(statOf(fileURLToPath(import.meta.url))?.ctimeMs);
}
