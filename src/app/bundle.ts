// Inside a file that `make:bundle` wrote, there are no sources to read. What would come from them comes from here.
import type { CommandSpec } from '../command/spec.ts';
import type { Source } from './lookup/entry.ts';

/** A file that `config:publish` can copy. `name` is its path inside a published folder, or empty. */
export interface PublishedFile {
  name: string;
  content: Buffer;
  mode: number;
}

/** Its paths are those that the bundled files take for their own. Nothing need be there on the disk. */
export interface Bundle {
  name: string;
  version: string;
  /** The folder that its file is in. */
  folder: string;
  hasConfig(file: string): boolean;
  importFile(file: string): Promise<Record<string, unknown>>;
  /** A path as it was in the project. Undefined for one that is not the bundle's. */
  sourcePath(file: string): string | undefined;
  commandFolder(folder: string): Source | undefined;
  /** The files in a folder that a command imports, such as an installer's pages. */
  codeFiles(folder: string): string[] | undefined;
  /** The spec of a command that the config names, and that would have to be loaded to tell it. */
  declaredSpec(origin: string, name: string): CommandSpec | undefined;
  /** What was known of a reflected file. */
  reflected(key: string): { description: unknown; files: Record<string, string> } | undefined;
  published(from: string): PublishedFile[] | undefined;
  /** Throws unless SQLite can be loaded. */
  assertDatabase(): void;
}

/** The bundle that this process runs from, if any. */
export let bundle: Bundle | undefined;

export function enterBundle(entered: Bundle): void {
  bundle = entered;
}
