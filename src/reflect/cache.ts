import { createHash } from 'node:crypto';
import fs from 'node:fs';
import path from 'node:path';
import { fileURLToPath } from 'node:url';
import type { Home } from '../app/config/home.ts';
import type { Stamps } from '../app/lookup/stamps.ts';
import type { SourceDescription } from './description.ts';
import { stampOf } from './stamp.ts';

/** A cache entry. It is valid while the stamps of its files and of Cuecard's own build (`reader`) are unchanged. */
interface Saved {
  reader: string;
  stamps: Stamps;
  description: SourceDescription;
}

/** Describes a file. The parser is loaded only if something has changed since the description was saved. */
export async function describeCached(file: string, home: Home): Promise<SourceDescription> {
  const name = path.join('reflect', `${createHash('sha256').update(file).digest('hex').slice(0, 32)}.json`);
  const reader = stampOf(fileURLToPath(import.meta.url));
  const known = readCurrent(path.join(home.folder, name), reader);
  if (known) return known;

  const { describeSource } = await import('./source/describe.ts');
  const saved: Saved = { reader, ...describeSource(file) };

  try {
    const place = path.join(home.makeFolder(), name);
    fs.mkdirSync(path.dirname(place), { recursive: true });
    fs.writeFileSync(`${place}.${process.pid}`, JSON.stringify(saved));
    fs.renameSync(`${place}.${process.pid}`, place);
  } catch {
    // The cache is optional: without it, the next start is only slower.
  }

  return saved.description;
}

function readCurrent(place: string, reader: string): SourceDescription | undefined {
  try {
    const saved: Saved = JSON.parse(fs.readFileSync(place, 'utf8'));
    const isCurrent = Object.entries(saved.stamps).every(([file, stamp]) => stampOf(file) === stamp);

    return isCurrent && saved.reader === reader ? saved.description : undefined;
  } catch {
    return undefined;
  }
}
