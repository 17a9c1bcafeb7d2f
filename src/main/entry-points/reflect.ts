import { callerOf } from '../../app/config/source-file.ts';
import { createReflection, type Reflection, type ReflectOptions } from '../../reflect/reflection.ts';
import { openRuntime } from '../open.ts';

export type { Reflection, ReflectOptions };

/**
 * Makes commands of what a TypeScript or JavaScript file exports. `source` is its path, relative to the calling file,
 * or its URL. `:Name` after it chooses an export. Nothing is read until the commands are wanted.
 */
export function reflect(source: string | URL, options: ReflectOptions = {}): Reflection {
  return createReflection(source, options, callerOf(reflect), openRuntime);
}
