// The module that Node loads in its thread for hooks, where it cannot run them in the main one.
import { Compiler } from './compiler.ts';
import { delegateAsync } from './delegation.ts';
import { type Context, ImportHooks, type Loaded, type Resolved } from './import-hooks.ts';
import { type Project, Tsconfigs } from './tsconfigs.ts';

export interface ThreadData {
  project: Project;
  dist: string;
}

type Next<Result> = (name: string, context: Context) => Result | Promise<Result>;

let hooks: ImportHooks;

/** @public Node calls it first. */
export function initialize({ project, dist }: ThreadData): void {
  const tsconfigs = new Tsconfigs(project);

  hooks = new ImportHooks({ tsconfigs, compiler: new Compiler(tsconfigs, dist), dist, reducesRequire: false });
}

/** @public Node's hook. */
export function resolve(specifier: string, context: Context, next: Next<Resolved>): Promise<Resolved> {
  return delegateAsync(hooks.resolve(specifier, context), (each) => next(each, context));
}

/** @public Node's hook. */
export function load(url: string, context: Context, next: Next<Loaded>): Promise<Loaded> {
  return delegateAsync(hooks.load(url, context), (each) => next(url, each));
}
