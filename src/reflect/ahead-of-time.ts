// Resolves `reflect()` while an application is bundled, so that the bundle runs without the source files.
import fs from 'node:fs';
import path from 'node:path';
import { bundle } from '../app/bundle.ts';
import { importFile } from '../app/import-file.ts';
import type { LookupContext } from '../app/lookup/sources.ts';
import { CuecardError } from '../base/errors.ts';
import type { SourceDescription } from './description.ts';
import { openSourceFile, type SourceFile } from './open-source-file.ts';

/** A reflected file. `key` is its path relative to the calling file, which stays the same inside a bundle. */
interface FileRef {
  file: string;
  key: string;
}

/** What a bundle stores for a reflected file. `files` maps each `ExportRef.file` to a real path. */
export interface Reflected {
  description: SourceDescription;
  files: Record<string, string>;
}

/** The property in which a reflection keeps its `FileRef`. */
export const PLACE = Symbol.for('cuecard.reflectedPlace');

/** Describes every `reflect()` among the commands of an application and its modules, by `FileRef.key`. */
export async function aheadOfTime({ config, modules, home }: LookupContext): Promise<Record<string, Reflected>> {
  const files = new Map<string, string>();

  for (const entry of [config, ...modules].flatMap(({ commands = [] }) => commands)) {
    if (typeof entry !== 'object' || !(PLACE in entry)) continue;

    const { key, file } = entry[PLACE] as FileRef;
    const other = files.get(key) ?? file;
    if (other !== file)
      throw new CuecardError(
        'config_invalid',
        `A bundle cannot tell ${other} from ${file}, as both are reflected as ${key}. Rename one.`,
      );
    files.set(key, file);
  }

  const entries = [...files].map(async ([key, file]) => [key, reflectedOf(file, await openSourceFile(file, home))]);
  return Object.fromEntries(await Promise.all(entries));
}

/** The file as the running bundle has stored it. Undefined outside a bundle. */
export function resolvedAhead({ key }: FileRef): SourceFile | undefined {
  const held = bundle?.reflected(key) as Reflected | undefined;

  return (
    held && { title: key, description: held.description, load: (address) => importFile(held.files[address] ?? '') }
  );
}

function reflectedOf(file: string, { description }: SourceFile): Reflected {
  const real = fs.realpathSync(file);
  const needed = description.subjects.flatMap(({ services }) => services.map(({ address }) => address.file));
  const files = ['', ...needed].map((address) => [address, address ? path.resolve(real, '..', address) : real]);

  return { description, files: Object.fromEntries(files) };
}
