import { isBuiltin } from 'node:module';
import { type Location, locate } from './locate.ts';
import { isDependency } from './spellings.ts';
import { projectOf, Tsconfigs } from './tsconfigs.ts';

/** Finds the user's own files behind imports. It sees each tsconfig as it is when first needed. */
export class UserFiles {
  readonly #tsconfigs: Tsconfigs;

  constructor(entry: string | undefined) {
    const project = projectOf(entry);

    try {
      this.#tsconfigs = new Tsconfigs(project);
    } catch {
      // A named tsconfig that cannot be read is the loader's to report. A project in JavaScript never needs it.
      this.#tsconfigs = new Tsconfigs({ ...project, tsconfig: undefined });
    }
  }

  /** Empty for an installed package. A linked one, as in a workspace, is the user's. So is what cannot be found. */
  behind(specifier: string, importer: string): Location[] {
    const isRelative = specifier.startsWith('.');
    // An `import` may be compiled to a require(), for which a package can name another file.
    const kinds = isRelative ? (['import'] as const) : (['import', 'require'] as const);
    const found = kinds.map((kind) => locate(specifier, { kind, importer, tsconfigs: this.#tsconfigs }));

    return found.filter(({ file }) => (file ? isRelative || !isDependency(file) : !isBuiltin(specifier)));
  }
}
