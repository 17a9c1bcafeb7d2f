import path from 'node:path';
import { findUpwards, readPackageJson } from '../../app/config/home.ts';
import { memoize } from '../../base/memoize.ts';
import { OWN_DIST } from '../own-package.ts';

// npm leaves a folder called node_modules out of a tarball, and so do most ways of deploying.
const PACKAGES = '_packages';

/** Gives each file its key in a bundle. No key tells where the project or its packages were on this machine. */
export class Keys {
  readonly #project: string;
  readonly #packageKeys = new Map<string, string>();
  readonly #manifestIn = memoize((folder: string) => readPackageJson(path.join(folder, 'package.json')));

  /** `root` is the folder of the config. */
  constructor(root: string) {
    this.#project = path.dirname(findUpwards(root, ['package.json']) ?? path.join(root, 'package.json'));
  }

  of(file: string): string {
    const relative = path.relative(this.#project, file);
    const parts = relative.split(path.sep);
    const isInside = parts[0] !== '..' && !path.isAbsolute(relative) && !parts.includes('node_modules');
    if (isInside && !file.startsWith(OWN_DIST + path.sep)) return parts.join('/');

    const folder = this.packageOf(file);
    return path.posix.join(this.#packageKey(folder), ...path.relative(folder, file).split(path.sep));
  }

  /** Whether a file belongs to a package, and not to the project. */
  isOfPackage(file: string): boolean {
    return this.of(file).startsWith(`${PACKAGES}/`);
  }

  /** The key that the code in `referrer` comes to when it resolves the relative path to `target`. */
  from(referrer: string, target: string): string {
    const relative = path.relative(path.dirname(referrer), target).split(path.sep);

    return path.posix.join(this.of(referrer), '..', ...relative).replace(/^\.$/, '');
  }

  /** The folder of the package that a file belongs to. A package.json without a name only sets the kind of module. */
  packageOf(file: string): string {
    const folder = path.dirname(file);

    return this.#manifestIn(folder)?.name || path.dirname(folder) === folder ? folder : this.packageOf(folder);
  }

  packageNameOf(file: string): string {
    return this.#manifestIn(this.packageOf(file))?.name ?? 'unnamed';
  }

  /** Whether Node reads a file as an ES module without looking at its syntax. */
  isNativeModule(file: string): boolean {
    if (/\.[cm][jt]s$/.test(file)) return /\.m.s$/.test(file);

    const folder = path.dirname(file);
    const manifest = this.#manifestIn(folder);
    if (manifest || path.dirname(folder) === folder) return manifest?.type === 'module';

    return this.isNativeModule(`${folder}.js`);
  }

  #packageKey(folder: string): string {
    const known = this.#packageKeys.get(folder);
    if (known) return known;

    const wanted = `${PACKAGES}/${this.#manifestIn(folder)?.name?.replace(/[^\w@/-]/g, '-') ?? 'unnamed'}`;
    const key = [...this.#packageKeys.values()].includes(wanted) ? `${wanted}~${this.#packageKeys.size}` : wanted;
    this.#packageKeys.set(folder, key);

    return key;
  }
}
