import fs from 'node:fs';
import path from 'node:path';
import { briefOf } from '../../app/lookup/summary.ts';
import { CuecardError } from '../../base/errors.ts';
import type { Unit } from '../bundled/format.ts';
import { asFunction } from '../bundled/modules.ts';
import { OWN_DIST } from '../own-package.ts';
import type { Analysis, PathReference } from './analysis.ts';
import type { Contents, Stored } from './blocks.ts';
import type { Graph } from './graph.ts';
import type { Keys } from './keys.ts';
import { shareableFiles } from './private-files.ts';
import { unitsOf } from './units.ts';

/** The chunks that every start evaluates, which go into one script with the loader. The first runs the command line. */
export const RUNTIME_FILES = ['start.cjs', 'index.cjs', 'core.cjs'].map((name) => path.join(OWN_DIST, name));

const BROWSER_APP = { referrer: path.join(OWN_DIST, 'index.cjs'), target: path.join(OWN_DIST, 'ui') };

/** Everything that goes inside a bundle. */
export async function contentsOf(graph: Graph, analysis: Analysis, keys: Keys): Promise<Contents> {
  const merged = new Map<string, Unit>();
  const records = [
    ...indexOf(analysis, keys),
    ...[...analysis.published, ...(analysis.usesWeb ? [BROWSER_APP] : [])].map((reference) =>
      publishedRecord(reference, keys),
    ),
  ];

  for (const [file, { unit, mappings }] of await unitsOf(graph, keys)) {
    const key = keys.of(file);
    if (RUNTIME_FILES.includes(file)) merged.set(key, unit);
    else records.push({ kind: 'unit', key, value: unit });
    if (mappings) records.push({ kind: 'map', key, value: mappings });
  }

  return { runtime: runtimeOf(merged), records };
}

/** The script evaluates to the loader's `load`. `units` are by key. */
function runtimeOf(units: ReadonlyMap<string, Unit>): string {
  const members = [...units].map(([key, unit]) => `${JSON.stringify(key)}:${asFunction(unit)}`);
  const loader = fs.readFileSync(path.join(OWN_DIST, 'loader.js'), 'utf8');

  return `(function(){const merged={__proto__:null,${members.join(',')}};\n${loader}return cuecard.load})()`;
}

function indexOf({ folders, codeFolders, declared, reflected }: Analysis, keys: Keys): Stored[] {
  const records: Stored[] = [];

  for (const { referrer, target, commands } of folders) {
    for (const command of commands) {
      const key = `${keys.from(referrer, target)}/ ${command.spec.name}`;
      const value = {
        ...briefOf(command.spec),
        file: keys.of(command.file),
        ...(command.isDirect ? {} : { isDirect: false as const }),
      };
      records.push({ kind: 'command', key, value }, { kind: 'spec', key, value: command.spec });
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

function publishedRecord({ referrer, target }: PathReference, keys: Keys): Stored {
  if (!fs.existsSync(target))
    throw new CuecardError(
      'config_invalid',
      `Nothing was bundled. ${referrer} publishes ${target}, which is not there.`,
    );

  const value = shareableFiles(target).map((file) => ({
    name: path.relative(target, file).replaceAll(path.sep, '/'),
    base64: fs.readFileSync(file, 'base64'),
    mode: fs.statSync(file).mode,
  }));

  return { kind: 'published', key: keys.from(referrer, target), value };
}
