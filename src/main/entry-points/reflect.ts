import { callerOf } from '../../app/config/source-file.ts';
import { createReflection, type Reflection, type ReflectOptions } from '../../reflect/reflection.ts';
import { openRuntime } from '../open.ts';

export type { Reflection, ReflectOptions };

/**
 * Makes commands of what a TypeScript or JavaScript file exports. `source` is its path, relative to the calling file,
 * or its URL. `:Name` after it chooses an export. Nothing is read until the commands are wanted.
 * @example
 * ```ts
 * import { reflect } from 'cuecard/reflect';
 * await reflect('./calculator.ts').run(); // Or list it in a config's `commands`.
 * ```
 */
export function reflect(source: string | URL, options: ReflectOptions = {}): Reflection {
  return createReflection(source, options, callerOf(reflect), openRuntime);
}
