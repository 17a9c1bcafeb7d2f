// What `make:bundle` writes and a bundle reads. A file goes by its key: its path in the project, with forward slashes.
import type { Brief } from '../../app/lookup/summary.ts';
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
  /** Under a folder's key and the command's name. */
  command: Brief & { file: string; isDirect?: false };
  /** Under the same key. */
  spec: CommandSpec;
  /** Under the key of a folder that a command imports: the keys of its files. */
  folder: string[];
  /** Under a place in the config and the command's name. */
  declared: CommandSpec;
  reflected: { description: unknown; files: Record<string, string> };
  published: { name: string; base64: string; mode: number }[];
}

/** Compressed text, in base64, as a comment in a function's body. V8 skips a comment much faster than code. */
export type PackedText = () => void;

export function unpack(packedText: PackedText): string {
  const source = String(packedText);
  const packed = Buffer.from(source.slice(source.indexOf('//') + 2, -1), 'base64');

  return process.getBuiltinModule('node:zlib').brotliDecompressSync(packed).toString();
}

/** The records whose names lie between `first` and `last`, as JSON. */
export type Block = [first: string, last: string, packedText: PackedText];

/** The runtime's names in the cache. */
export const RUNTIME_TEXT = 'runtime';
export const RUNTIME_BYTECODE = 'runtime.bytecode';

/** What a bundle knows before it reads a block. */
export interface Manifest {
  name: string;
  version: string;
  /** The name of its file, without the ending. The folder beside it and its cache are named after this. */
  stem: string;
  /** Of its contents. */
  hash: string;
  /** The unit that runs the command line. */
  start: string;
  /** Where the config file is, or would be. */
  config: string;
  /** The files that hold config or settings. */
  configs: string[];
  commandFolders: string[];
  /** Why a package or a part of Cuecard is not there, by its name. */
  leftOut: Record<string, string>;
  /** Whether it may keep runs in SQLite. */
  hasDatabase: boolean;
}
