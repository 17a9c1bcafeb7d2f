// Descriptions that are resolved when an application is bundled, so that it runs without its source.
import fs from 'node:fs';
import path from 'node:path';
import type { Origins } from '../app/lookup/sources.ts';
import { CuecardError } from '../errors.ts';
import { type Origin, openOrigin } from './origin.ts';

/** A reflected file. `key` is its path from the file that reflects it, which is the same inside a bundle. */
interface Place {
  file: string;
  key: string;
}

/** The key under which a reflection holds its place. */
export const PLACE = Symbol.for('cuecard.reflectedPlace');

const REGISTRY = 'cuecard.reflectedAhead';

/**
 * The seam for a bundler. Gives the source of a module that holds the description of every `reflect()` among the
 * commands of an application and its modules, and imports their code lazily, by absolute paths.
 *
 * The bundle must import that module before it looks for a command, and keep the names of classes (esbuild's
 * `keepNames`), by which returned instances are recognised. It may leave out the parser, the chunk `./describe-*.js`.
 */
export async function aheadOfTime({ config, modules, home }: Origins): Promise<string> {
  const files = new Map<string, string>();

  for (const entry of [config, ...modules].flatMap(({ commands = [] }) => commands)) {
    if (typeof entry !== 'object' || !(PLACE in entry)) continue;

    const { key, file } = entry[PLACE] as Place;
    const other = files.get(key) ?? file;
    if (other !== file)
      throw new CuecardError(
        'config_invalid',
        `A bundle cannot tell ${other} from ${file}, as both are reflected as ${key}. Rename one.`,
      );
    files.set(key, file);
  }

  const entries = await Promise.all(
    [...files].map(async ([key, file]) => entryFor(key, file, await openOrigin(file, home))),
  );
  return `globalThis[Symbol.for('${REGISTRY}')] = new Map([${entries.join(',\n')}]);\n`;
}

/** The origin that a bundle holds for a file. Undefined outside one. */
export function resolvedAhead({ key }: Place): Origin | undefined {
  return (Reflect.get(globalThis, Symbol.for(REGISTRY)) as Map<string, Origin> | undefined)?.get(key);
}

function entryFor(key: string, file: string, { description }: Origin): string {
  const real = fs.realpathSync(file);
  const needed = new Set(description.subjects.flatMap(({ services }) => services.map(({ address }) => address.file)));
  const imports = ['', ...needed].map((relative) => {
    const target = relative ? path.resolve(path.dirname(real), relative) : real;

    return `${JSON.stringify(relative)}: () => import(${JSON.stringify(target)})`;
  });

  const title = JSON.stringify(key);
  return `[${title}, { title: ${title}, description: ${JSON.stringify(description)}, load: (file) => ({ ${imports.join(', ')} })[file]() }]`;
}
