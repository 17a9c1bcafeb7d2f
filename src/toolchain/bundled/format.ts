// What `make:bundle` writes and a bundle reads. A file goes by its key: its path in the project, with forward slashes.
import type { CommandSpec } from '../../command/spec.ts';

/** One source file, compiled to CommonJS. */
export interface Unit {
  code: string;
  /** The key behind each specifier that is not simply a relative path to it. */
  links?: Record<string, string>;
  /** Set for an ES module. It is `'native'` if Node would load it as one, which changes what CommonJS gives it. */
  module?: 'native' | 'compiled';
  /** Set if it awaits at its top level, or imports a file that does: the keys of all that it imports, in order. */
  awaits?: string[];
}

/** What is stored under each kind of name. */
export interface Records {
  unit: Unit;
  /** The `mappings` of a unit's source map. */
  map: string;
  /** The runtime as V8 has compiled it, in base64, under the `engineName()` that can use it. */
  bytecode: string;
  /** Under a folder's key and the command's name. */
  command: { file: string; isDirect: boolean; spec: CommandSpec };
  /** Under the key of a folder that a command imports: the keys of its files. */
  folder: string[];
  /** Under a place in the config and the command's name. */
  declared: CommandSpec;
  reflected: { description: unknown; files: Record<string, string> };
  published: { name: string; base64: string; mode: number }[];
}

/**
 * Records whose names lie between `first` and `last`. They are a comment in the body of `holder`, which the engine
 * skips much faster than it reads code or a string: JSON, or if `isPacked`, JSON that is deflated and in base64.
 */
export type Block = [first: string, last: string, isPacked: boolean, holder: () => void];

/** What a bundle knows before it reads a block. */
export interface Manifest {
  name: string;
  version: string;
  /** The name of the folder beside the bundle. */
  filesFolder: string;
  /** The unit that holds all of Cuecard that any command needs. */
  runtime: string;
  /** Where the config file is, or would be. */
  config: string;
  /** The files that hold config or settings. */
  configs: string[];
  commandFolders: string[];
  /** Why a package is not there, by its name. */
  leftOut: Record<string, string>;
  /** The SQLite binary, and the `platformName()` that can load it. */
  database?: { binary: string; platform: string } | undefined;
}

export function engineName(): string {
  return `${process.platform}-${process.arch} ${process.version}`;
}

/** What a native addon is built for. One that uses Node-API fits every version of Node. */
export function platformName(isPortable: boolean): string {
  return `${process.platform}-${process.arch}${isPortable ? '' : ` with Node ${Number.parseInt(process.versions.node, 10)}`}`;
}
