import { isBuiltin } from 'node:module';
import path from 'node:path';
import type { Node } from '@babel/types';
import type { ExportRef } from '../description.ts';
import { Files, refuseSource } from './files.ts';
import { type Binding, Module } from './module.ts';
import { resolveImport } from './resolve-import.ts';

/** A node, and the file in which its names are looked up. */
export interface Located<Kind extends Node = Node> {
  project: Project;
  module: Module;
  node: Kind;
  /** The export through which it was reached, with an absolute path. */
  address?: ExportRef | undefined;
}

const MAX_FILES = 2000;

/** The files that one analysis reaches. Each is parsed once, when a name first leads to it. */
export class Project {
  readonly files = new Files();
  readonly #modules = new Map<string, Module>();
  /** A message, with its fix, for each import that could not be resolved. */
  readonly #failures: string[] = [];

  open(file: string): Module {
    const known = this.#modules.get(file);
    if (known) return known;
    if (this.#modules.size >= MAX_FILES) refuseSource(file, 'The imports reach more than the limit of 2,000 files.');

    const module = new Module(file, this.files.read(file));
    this.#modules.set(file, module);
    return module;
  }

  /** Runs `read`, and also returns the first import that failed to resolve during it. */
  watchingImports<Result>(read: () => Result): { result: Result; failure: string | undefined } {
    const before = this.#failures.length;
    const result = read();

    return { result, failure: this.#failures[before] };
  }

  /** A file and all that it imports, at any depth, outside installed packages. */
  reachedFrom(entry: Module): Module[] {
    const reached = new Set([entry]);

    for (const module of reached) {
      for (const specifier of module.specifiers) {
        const file = resolveImport(this.files, module.file, specifier, 'types');
        if (file && (specifier.startsWith('.') || !file.split(path.sep).includes('node_modules')))
          reached.add(this.open(file));
      }
    }

    return [...reached];
  }

  /** The declarations of a name, or of `a.b` where `a` is an imported module or a namespace. */
  lookUp(module: Module, [first = '', ...rest]: string[]): Located[] {
    return this.#descend(this.#resolve(module, [{ local: first }], new Set()), rest);
  }

  /** The same for a name that another module exports. */
  lookUpImport(module: Module, specifier: string, [name = 'default', ...rest]: string[]): Located[] {
    return this.#descend(this.#resolve(module, [{ specifier, name }], new Set()), rest);
  }

  exported(module: Module, name: string, seen = new Set<unknown>()): Located[] {
    const own = module.exports.get(name);
    if (own) return this.#resolve(module, own, seen);

    const key = `${module.file}\0${name}`;
    if (name === 'default' || seen.has(key)) return [];

    seen.add(key);
    return this.#resolve(
      module,
      module.starExports.map((specifier) => ({ specifier, name })),
      seen,
    );
  }

  /** The names that a module exports, with those that it passes on. */
  exportNames(entry: Module): string[] {
    const modules = new Set([entry]);
    for (const module of modules) {
      for (const specifier of module.starExports) modules.add(this.#import(module, specifier) ?? entry);
    }

    return [...new Set([...modules].flatMap((module) => [...module.exports.keys()]))];
  }

  #descend(start: Located[], names: string[]): Located[] {
    return names.reduce((owners, name) => owners.flatMap((owner) => this.#memberOf(owner, name)), start);
  }

  #memberOf(owner: Located, name: string): Located[] {
    const { module, node } = owner;
    const isWhole = node.type === 'Program' || (node.type === 'ObjectExpression' && module.exports.has(name));
    if (isWhole) return this.exported(module, name).map((found) => withAddress(found, owner.address?.file, name));
    if (node.type !== 'TSModuleDeclaration' || node.body?.type !== 'TSModuleBlock') return [];

    return node.body.body
      .map((statement) => (statement.type === 'ExportNamedDeclaration' && statement.declaration) || statement)
      .filter((inner) => 'id' in inner && inner.id?.type === 'Identifier' && inner.id.name === name)
      .map((inner) => ({ project: this, module, node: inner }));
  }

  #resolve(module: Module, bindings: Binding[], seen: Set<unknown>): Located[] {
    return bindings.flatMap((binding): Located[] => {
      if ('node' in binding) return [{ project: this, module, node: binding.node }];
      if (seen.has(binding)) return [];

      seen.add(binding);
      if ('local' in binding) return this.#resolve(module, module.locals.get(binding.local) ?? [], seen);

      const { name, specifier } = binding;
      const other = this.#import(module, specifier);
      const imported = `${path.basename(module.file)} imports "${specifier}"`;
      if (!other && !isBuiltin(specifier))
        this.#failures.push(`${imported}, which cannot be found. Correct that path, or install the package.`);
      if (!other) return [];

      const found =
        name === '*' ? [{ project: this, module: other, node: other.program }] : this.exported(other, name, seen);
      if (found.length === 0 && !module.starExports.includes(specifier))
        this.#failures.push(`${imported}, where no export ${name} was found. Export it, or correct the name.`);

      return found.map((each) => withAddress(each, resolveImport(this.files, module.file, specifier, 'code'), name));
    });
  }

  #import(module: Module, specifier: string): Module | undefined {
    const file = resolveImport(this.files, module.file, specifier, 'types');

    return file ? this.open(file) : undefined;
  }
}

function withAddress(found: Located, file: string | undefined, exportName: string): Located {
  return file ? { ...found, address: { file, exportName } } : found;
}

/** Locates another node in the same file. */
export function beside<Kind extends Node>({ project, module }: Located, node: Kind): Located<Kind> {
  return { project, module, node };
}
