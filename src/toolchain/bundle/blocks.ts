// Sorts a bundle's records into blocks, and writes those as JavaScript.
import fs from 'node:fs';
import path from 'node:path';
import { deflateRawSync } from 'node:zlib';
import type { Manifest, Records } from '../bundled/format.ts';
import { OWN_DIST } from '../own-package.ts';

/** Small enough to inflate and parse in a moment, and large enough to compress well. */
const BLOCK_SIZE = 32_000;

/** A record. One that `isPlain` is not compressed, so that a start need not load zlib for it. */
export type Stored = {
  [Kind in keyof Records]: { kind: Kind; key: string; value: Records[Kind]; isPlain?: boolean };
}[keyof Records];

interface Group {
  kind: string;
  isPlain: boolean;
  names: string[];
  members: string[];
  size: number;
}

/** The code of a bundle: the loader, and the call that gives it its contents. */
export function programOf(manifest: Manifest, records: readonly Stored[]): string {
  const loader = fs.readFileSync(path.join(OWN_DIST, 'loader.js'), 'utf8');

  return `${loader}cuecard.load(${inAscii(JSON.stringify(manifest))},${blocksOf(records)})`;
}

/** The source of an array of `Block`. The plain ones come first, as a lookup stops at its first find. */
function blocksOf(records: readonly Stored[]): string {
  const named = new Map(records.map((record) => [`${record.kind} ${record.key}`, record]));
  const sorted = [...named].sort(
    ([first, { isPlain: isFirstPlain = false }], [second, { isPlain = false }]) =>
      Number(isPlain) - Number(isFirstPlain) || (first < second ? -1 : 1),
  );

  const groups: Group[] = [];
  for (const [name, { kind, value, isPlain = false }] of sorted) {
    const member = `${JSON.stringify(name)}:${JSON.stringify(value)}`;
    const last = groups.at(-1);
    const fits = last?.kind === kind && last.isPlain === isPlain && last.size + member.length <= BLOCK_SIZE;
    const group = fits ? last : { kind, isPlain, names: [], members: [], size: 0 };
    if (!fits) groups.push(group);

    group.names.push(name);
    group.members.push(member);
    group.size += member.length;
  }

  return `[\n${groups.map(sourceOf).join(',\n')}]`;
}

function sourceOf({ isPlain, names, members }: Group): string {
  const json = `{${members.join(',')}}`;
  const text = isPlain ? inAscii(json) : deflateRawSync(json, { level: 9 }).toString('base64');

  return `[${inAscii(JSON.stringify(names[0]))},${inAscii(JSON.stringify(names.at(-1)))},${!isPlain},()=>{//${text}\n}]`;
}

/** JSON without other characters. Some would end a comment, and any would make Node decode the file more slowly. */
export function inAscii(json: string): string {
  return json.replace(/[\x7f-\uffff]/g, (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`);
}
