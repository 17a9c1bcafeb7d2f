import fs from 'node:fs';
import path from 'node:path';
import { attempt } from '../../base/errors.ts';
import { bundle } from '../bundle.ts';
import type { Config } from './config.ts';

const CONFIG_FILE = /^cuecard\.config\.m?[jt]s$/;

export interface PackageJson {
  type?: string;
  license?: unknown;
  name?: string;
  version?: string;
  dependencies?: Record<string, string>;
}

/** Where an application lives, and what it is called there. */
export class Home {
  /** What the config's paths are relative to. */
  readonly root: string;
  /** Set if the config has a file of its own, beside which other files may override it. */
  readonly configFile: string | undefined;

  readonly #config: Config;
  readonly #hasConfigFile: boolean;
  readonly #folder: string | undefined;
  #manifest: PackageJson | undefined;

  /** `sourceFile` is the file in which the config was written. `isConfigFile` tells that it was loaded as one. */
  constructor(
    config: Config,
    sourceFile: string | undefined,
    isConfigFile = CONFIG_FILE.test(path.basename(sourceFile ?? '')),
    folder?: string,
  ) {
    this.root = sourceFile ? path.dirname(sourceFile) : process.cwd();
    this.configFile = isConfigFile ? sourceFile : undefined;
    this.#config = config;
    this.#folder = folder;
    // Keep no data beside an installed package or a bundle: an upgrade replaces that folder.
    this.#hasConfigFile = isConfigFile && !bundle && !this.root.split(path.sep).includes('node_modules');
  }

  get name(): string {
    return this.#config.name || this.#readManifest().name || path.basename(this.root) || 'cuecard';
  }

  get version(): string {
    return this.#config.version ?? this.#readManifest().version ?? '';
  }

  /** The folder for the default database and the index of commands. It may not exist yet. */
  get folder(): string {
    if (this.#folder) return this.#folder;
    if (this.#hasConfigFile) return path.join(this.root, '.cuecard');

    // Plain names skip the Unicode pattern, which takes a millisecond to compile.
    const plain = /^[\w-]*$/.test(this.name) ? this.name : this.name.replace(/[^\p{L}\p{N}_-]+/gu, '-');
    return path.join(stateFolder(), plain.replace(/^-/, '') || 'cuecard');
  }

  dependsOn(name: string): boolean {
    return this.#readManifest().dependencies?.[name] !== undefined;
  }

  makeFolder(): string {
    const { folder } = this;
    const isNew = fs.mkdirSync(folder, { recursive: true, mode: 0o700 }) !== undefined;
    if (isNew && this.#hasConfigFile) fs.writeFileSync(path.join(folder, '.gitignore'), '*\n');

    return folder;
  }

  #readManifest(): PackageJson {
    if (bundle) return bundle;

    this.#manifest ??= readPackageJson(findUpwards(this.root, ['package.json']) ?? '');
    return this.#manifest ?? {};
  }
}

/** Undefined if the file is missing, or is not JSON. */
export function readPackageJson(file: string): PackageJson | undefined {
  return attempt(() => JSON.parse(fs.readFileSync(file, 'utf8').replace(/^\ufeff/, '')));
}

/** The nearest file with one of the names, in a folder or above it. */
export function findUpwards(folder: string, names: readonly string[]): string | undefined {
  const found = names.map((name) => path.join(folder, name)).find((file) => fs.existsSync(file));

  return found ?? (path.dirname(folder) === folder ? undefined : findUpwards(path.dirname(folder), names));
}

function stateFolder(): string {
  const { XDG_STATE_HOME, LOCALAPPDATA } = process.env;
  if (XDG_STATE_HOME && path.isAbsolute(XDG_STATE_HOME)) return XDG_STATE_HOME;

  const home = homeFolder();
  if (process.platform === 'win32') return LOCALAPPDATA ?? path.join(home, 'AppData', 'Local');

  return path.join(home, process.platform === 'darwin' ? 'Library/Application Support' : '.local/state');
}

/** Ignores a HOME that `sudo` kept from its caller, where root would create folders that the caller cannot enter. */
function homeFolder(): string {
  const os = process.getBuiltinModule('node:os');
  const home = os.homedir();
  const isCallers = (): boolean => Boolean(fs.statSync(home, { throwIfNoEntry: false })?.uid);
  const isBorrowed = process.env.SUDO_USER !== undefined && process.geteuid?.() === 0 && isCallers();

  return path.isAbsolute(home) && !isBorrowed ? home : os.userInfo().homedir;
}
