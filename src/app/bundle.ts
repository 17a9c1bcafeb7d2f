// A bundle made by `make:bundle` has no source files on disk, so code that would read them asks `bundle` instead.
import type { CommandSpec } from '../command/spec.ts';
import type { Source } from './lookup/entry.ts';

/** A file that `config:publish` can copy. `name` is its path inside a published folder, or empty. */
export interface PublishedFile {
  name: string;
  content: Buffer;
  mode: number;
}

/** Paths here are virtual: they are what bundled code sees as its own location, and need not exist on disk. */
export interface Bundle {
  name: string;
  version: string;
  /** The folder that holds the bundle's file. */
  folder: string;
  hasConfig(file: string): boolean;
  importFile(file: string): Promise<Record<string, unknown>>;
  /** A path as it was in the project. Undefined for one that is not the bundle's. */
  sourcePath(file: string): string | undefined;
  commandFolder(folder: string): Source | undefined;
  /** The files in a folder that a command imports, such as an installer's pages. */
  codeFiles(folder: string): string[] | undefined;
  /** The spec of a lazy command in the config, so that help need not load the command. */
  declaredSpec(origin: string, name: string): CommandSpec | undefined;
  /** The description of a reflected file, made when it was bundled. */
  reflected(key: string): { description: unknown; files: Record<string, string> } | undefined;
  /** The files of a folder that a module publishes, or of the browser app. */
  published(from: string): PublishedFile[] | undefined;
  /** Throws if it was made without anything that needs a database. */
  assertDatabase(): void;
}

/** The bundle that this process runs from, if any. */
export let bundle: Bundle | undefined;

export function enterBundle(entered: Bundle): void {
  bundle = entered;
}
