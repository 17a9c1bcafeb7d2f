import type { CommandSpec } from '../../command/spec.ts';
import type { Reflected } from '../../reflect/ahead-of-time.ts';

/** A path, and the file whose code names it. */
export interface PathReference {
  referrer: string;
  target: string;
}

export interface FoundFolder extends PathReference {
  commands: { file: string; isDirect: boolean; spec: CommandSpec }[];
}

/** What an application is made of, in all of its environments. Paths are absolute. */
export interface Analysis {
  name: string;
  version: string;
  /** The files that hold config or settings. */
  configs: string[];
  folders: FoundFolder[];
  /** The files in each folder that a command imports. */
  codeFolders: Record<string, string[]>;
  /** The specs of the commands that the config names, by their place and name. Null where environments differ. */
  declared: Record<string, CommandSpec | null>;
  reflected: Record<string, Reflected>;
  published: PathReference[];
  usesDatabase: boolean;
  usesWeb: boolean;
  usesOidc: boolean;
  /** Whether the application depends on the packages that PostgreSQL needs. */
  usesPostgres: boolean;
  usesMcp: boolean;
  usesSync: boolean;
  /** The packages that sync may need for the application's database. */
  syncDrivers: string[];
  warnings: string[];
}
