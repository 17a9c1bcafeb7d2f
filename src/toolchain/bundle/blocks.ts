// Sorts a bundle's records into blocks, and writes those as JavaScript.
import { createHash } from 'node:crypto';
import fs from 'node:fs';
import path from 'node:path';
import { brotliCompressSync, constants } from 'node:zlib';
import type { Manifest, Records } from '../bundled/format.ts';
import { OWN_DIST } from '../own-package.ts';

/** Small enough to parse in a moment, and large enough to compress well. */
const BLOCK_SIZE = 32_000;
/** Brotli's quality. Higher levels take ten times as long. */
const QUALITY = 9;

export type Stored = { [Kind in keyof Records]: { kind: Kind; key: string; value: Records[Kind] } }[keyof Records];

export interface Contents {
  /** The script that every start evaluates. */
  runtime: string;
  records: readonly Stored[];
}

interface Group {
  kind: string;
  names: string[];
  members: string[];
  size: number;
}

/** The code of a bundle: the code that boots it, and the call that gives that its contents. */
export function programOf(manifest: Omit<Manifest, 'hash'>, { runtime, records }: Contents): string {
  const boot = fs.readFileSync(path.join(OWN_DIST, 'boot.js'), 'utf8');
  const contents = `${pack(runtime)},[\n${groupsOf(records).map(blockOf).join(',\n')}]`;
  const hash = createHash('sha256').update(contents).digest('base64url');

  return `${boot}cuecard.boot(${inAscii({ ...manifest, hash })},${contents});\n`;
}

function groupsOf(records: readonly Stored[]): Group[] {
  const named = new Map(records.map((record) => [`${record.kind} ${record.key}`, record]));
  const groups: Group[] = [];

  for (const [name, { kind, value }] of [...named].sort(([first], [second]) => (first < second ? -1 : 1))) {
    const member = `${JSON.stringify(name)}:${JSON.stringify(value)}`;
    const last = groups.at(-1);
    const fits = last?.kind === kind && last.size + member.length <= BLOCK_SIZE;
    const group = fits ? last : { kind, names: [], members: [], size: 0 };
    if (!fits) groups.push(group);

    group.names.push(name);
    group.members.push(member);
    group.size += member.length;
  }

  return groups;
}

function blockOf({ names, members }: Group): string {
  return `[${inAscii(names[0])},${inAscii(names.at(-1))},${pack(`{${members.join(',')}}`)}]`;
}

function pack(text: string): string {
  const packed = brotliCompressSync(text, { params: { [constants.BROTLI_PARAM_QUALITY]: QUALITY } });

  return `()=>{//${packed.toString('base64')}\n}`;
}

/** JSON in pure ASCII. Some other characters would end a comment, and any would slow the decoding of the file. */
export function inAscii(value: unknown): string {
  return JSON.stringify(value).replace(
    /[\x7f-\uffff]/g,
    (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`,
  );
}
