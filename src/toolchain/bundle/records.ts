import fs from 'node:fs';
import path from 'node:path';
import { CuecardError } from '../../errors.ts';
import { isOwnFile } from '../own-package.ts';
import type { Stored } from './blocks.ts';
import type { Findings, Mention } from './findings.ts';
import { type Graph, staticClosure } from './graph.ts';
import type { Keys } from './keys.ts';
import { shareableFiles } from './private-files.ts';
import { mergeRuntime, RUNTIME_ENTRIES } from './runtime.ts';
import { unitsOf } from './units.ts';

/** Up to this size, reading all of an application's own records at every start costs less than loading zlib. */
const LARGEST_PLAIN = 64_000;

/** Everything that goes inside a bundle. */
export async function recordsOf(graph: Graph, findings: Findings, keys: Keys): Promise<Stored[]> {
  const merged = staticClosure(graph, RUNTIME_ENTRIES);
  const code = await mergeRuntime([...merged], keys);
  const units = [...(await unitsOf(graph, merged, keys))];

  const own: Stored[] = indexOf(findings, keys);
  const others: Stored[] = findings.published.map((mention) => publishedRecord(mention, keys));
  for (const [file, { unit, mappings }] of units) {
    const isOwn = !isOwnFile(file) && !file.split(path.sep).includes('node_modules');
    (isOwn ? own : others).push({ kind: 'unit', key: keys.of(file), value: unit });
    if (mappings) others.push({ kind: 'map', key: keys.of(file), value: mappings });
  }

  const isPlain = JSON.stringify(own).length <= LARGEST_PLAIN;
  return [
    { kind: 'unit', key: runtimeKey(keys), value: { code, module: 'compiled' }, isPlain: true },
    ...own.map((record) => ({ ...record, isPlain })),
    ...others,
  ];
}

/** It lies among the files that it is merged from, so their imports of the others still lead there. */
export function runtimeKey(keys: Keys): string {
  return path.posix.join(keys.of(RUNTIME_ENTRIES[0] as string), '../runtime.js');
}

function indexOf({ folders, codeFolders, declared, reflected }: Findings, keys: Keys): Stored[] {
  const records: Stored[] = [];

  for (const { author, target, commands } of folders) {
    for (const command of commands) {
      const key = `${keys.from(author, target)}/ ${command.spec.name}`;
      records.push({ kind: 'command', key, value: { ...command, file: keys.of(command.file) } });
    }
  }
  for (const [folder, files] of Object.entries(codeFolders))
    records.push({ kind: 'folder', key: keys.of(folder), value: files.map((file) => keys.of(file)) });
  for (const [key, value] of Object.entries(declared)) if (value) records.push({ kind: 'declared', key, value });
  for (const [key, { description, files }] of Object.entries(reflected)) {
    const keyed = Object.entries(files).map(([address, file]) => [address, keys.of(file)]);
    records.push({ kind: 'reflected', key, value: { description, files: Object.fromEntries(keyed) } });
  }

  return records;
}

function publishedRecord({ author, target }: Mention, keys: Keys): Stored {
  if (!fs.existsSync(target))
    throw new CuecardError('config_invalid', `Nothing was bundled. ${author} publishes ${target}, which is not there.`);

  const value = shareableFiles(target).map((file) => ({
    name: path.relative(target, file).replaceAll(path.sep, '/'),
    base64: fs.readFileSync(file, 'base64'),
    mode: fs.statSync(file).mode,
  }));

  return { kind: 'published', key: keys.from(author, target), value };
}
