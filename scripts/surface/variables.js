// The environment variables that the source names. No run could tell them all, as most are read only at need.
import fs from 'node:fs';
import path from 'node:path';
import { root } from '../project.js';
import { block } from './layout.js';

const COMMENT = /^\s*(\/\/|\/?\*).*$/gm;

/** Only where it is read, since a message may go on naming a variable that no longer is. */
const READS = [
  /(?<!'process\.)\benv\.([A-Z][A-Z_]+)\b/g,
  /\benv, '([A-Z][A-Z_]+)'/g,
  /\{([A-Z_, ]+)\}(?:: Env| = (?:\w+\.)?env)\b/g,
];

export function describe() {
  const folder = path.join(root, 'src');
  const files = fs.readdirSync(folder, { recursive: true }).filter((name) => name.endsWith('.ts'));
  const code = files.map((name) => fs.readFileSync(path.join(folder, name), 'utf8').replace(COMMENT, '')).join('\n');

  const reads = READS.flatMap((pattern) => [...code.matchAll(pattern)]).flatMap(([, names]) => names.match(/\w+/g));
  const others = code.match(/\bCUECARD_[A-Z_]+/g).filter((name) => !reads.includes(name));

  return [
    block('Variables that are read', [...new Set(reads)].sort()),
    block('Variables that are named otherwise', [...new Set(others)].sort()),
  ];
}
