// Which tsconfig.json applies to a file.
//
// The project's, which is the nearest to its config, and that of the current folder apply to all code outside
// node_modules. So a project behaves the same from whichever folder it is started. A file's own, nearer tsconfig, as a
// workspace package has one, adds only what the file could not load without: its aliases and its decorators.
import fs from 'node:fs';
import path from 'node:path';
import {
  isFileIncluded,
  readTsconfig,
  resolvePathAlias,
  type TsconfigJsonResolved,
  type TsconfigResult,
} from 'get-tsconfig';
import { versionOf } from './packages.ts';
import { isDependency } from './spellings.ts';

export type CompilerOptions = NonNullable<TsconfigJsonResolved['compilerOptions']>;

/** Plain data, as it is sent to the thread that runs the hooks. */
export interface Project {
  /** The first file that was imported, which is the config where there is one. */
  entry: string | undefined;
  cwd: string;
  /** A tsconfig that takes the place of all others. */
  tsconfig: string | undefined;
}

export function projectOf(entry: string | undefined): Project {
  return { entry, cwd: process.cwd(), tsconfig: process.env.TSX_TSCONFIG_PATH || undefined };
}

/** Reads each tsconfig once. */
export class Tsconfigs {
  readonly #byFolder = new Map<string, TsconfigResult | undefined>();
  readonly #shared: TsconfigResult[];
  readonly #isNamed: boolean;

  constructor({ entry, cwd, tsconfig }: Project) {
    const found = tsconfig ? [read(path.resolve(cwd, tsconfig))] : [this.#ownOf(entry), this.#nearestTo(cwd)];

    this.#shared = [...new Set(found)].filter((each) => each !== undefined);
    this.#isNamed = tsconfig !== undefined;
  }

  get allowsJs(): boolean {
    return this.#shared.some(({ config }) => config.compilerOptions?.allowJs);
  }

  /** Each tsconfig that may apply to a file. Its options follow from these, but take longer to work out. */
  candidatesFor(file: string): TsconfigResult[] {
    const own = this.#addedFor(file);

    return own ? [...this.#shared, own] : this.#shared;
  }

  optionsOf(file: string): CompilerOptions {
    const optionsIn = (tsconfig: TsconfigResult | undefined): CompilerOptions | undefined =>
      tsconfig && isFileIncluded(tsconfig, file) ? tsconfig.config.compilerOptions : undefined;
    const shared: CompilerOptions = Object.assign({}, ...this.#shared.map(optionsIn).reverse());
    const own = optionsIn(this.#addedFor(file));
    const needsOwn = own?.experimentalDecorators && (!shared.experimentalDecorators || own.emitDecoratorMetadata);

    return needsOwn ? own : shared;
  }

  /** The paths that a specifier may stand for, to be tried before any package of that name. */
  aliasesOf(specifier: string, importer: string | undefined): string[] {
    if (importer && isDependency(importer)) return [];

    const shared = this.#shared.flatMap((tsconfig) => aliasesIn(tsconfig, specifier));
    return shared.length > 0 ? [...this.ownAliasesOf(specifier, importer), ...shared] : [];
  }

  /** Those of the importer's own tsconfig. Where the project has no such alias, a package of that name comes first. */
  ownAliasesOf(specifier: string, importer: string | undefined): string[] {
    const own = this.#addedFor(importer);

    return own ? aliasesIn(own, specifier) : [];
  }

  #addedFor(file: string | undefined): TsconfigResult | undefined {
    const own = this.#isNamed ? undefined : this.#ownOf(file);

    return own && !this.#shared.includes(own) ? own : undefined;
  }

  #ownOf(file: string | undefined): TsconfigResult | undefined {
    return file && !isDependency(file) ? this.#nearestTo(path.dirname(file)) : undefined;
  }

  #nearestTo(folder: string): TsconfigResult | undefined {
    if (this.#byFolder.has(folder)) return this.#byFolder.get(folder);

    const [file, parent] = [path.join(folder, 'tsconfig.json'), path.dirname(folder)];
    const above = (): TsconfigResult | undefined => (parent === folder ? undefined : this.#nearestTo(parent));
    const nearest = fs.existsSync(file) ? tryToRead(file) : above();

    this.#byFolder.set(folder, nearest);
    return nearest;
  }
}

/** The defaults of the options depend on the version of TypeScript. The library is slow to find that itself. */
function read(file: string): TsconfigResult {
  return readTsconfig(file, { typescriptVersion: versionOf('typescript', file) ?? false });
}

function tryToRead(file: string): TsconfigResult | undefined {
  try {
    return read(file);
  } catch {
    // It may extend a devDependency, which a production install lacks.
    return undefined;
  }
}

function aliasesIn(tsconfig: TsconfigResult, specifier: string): string[] {
  try {
    return resolvePathAlias(tsconfig, specifier).map((file) => path.normalize(file));
  } catch {
    // Invalid `paths` are the compiler's to report, and must not stop the import of a package.
    return [];
  }
}
