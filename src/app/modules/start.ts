import { CuecardError, messageOf } from '../../base/errors.ts';
import { quote } from '../../base/wording.ts';
import type { Runs } from '../../run/index.ts';
import type { Module } from '../config/module.ts';
import type { Hooks } from '../hooks.ts';

interface Host {
  modules: readonly Module[];
  hooks: Hooks;
  runs(): Promise<Runs>;
}

/** Runs the modules' migrations, then their boot hooks. After a failure, the next call continues at the one that failed. */
export class ModuleStarter {
  readonly #host: Host;
  readonly #booted = new Set<Module>();
  #starting: Promise<void> | undefined;

  constructor(host: Host) {
    this.#host = host;
  }

  start(): Promise<void> {
    this.#starting ??= this.#start().catch((error: unknown) => {
      this.#starting = undefined;
      throw error;
    });

    return this.#starting;
  }

  /** Runs the migrations that have not run yet, in one process at a time, and gives their names. */
  async migrate(): Promise<string[]> {
    if ((await this.#pending()).length === 0) return [];

    const { locks, store } = await this.#host.runs();
    // The leading space keeps this lock apart from those of commands.
    const release = await locks.waitFor(' module migrations');

    try {
      const pending = await this.#pending();
      for (const { module, name, run } of pending) {
        await this.#run(module, `The migration ${quote(name)}`, run);
        await store.migrations.add(module.name, name, new Date().toISOString());
      }

      return pending.map(({ module, name }) => `${module.name}/${name}`);
    } finally {
      await release();
    }
  }

  async #start(): Promise<void> {
    await this.migrate();

    for (const module of this.#host.modules.filter((each) => each.boot && !this.#booted.has(each))) {
      await this.#run(module, 'The boot hook', () => module.boot?.());
      this.#booted.add(module);
    }
  }

  async #pending(): Promise<{ module: Module; name: string; run(): unknown }[]> {
    const all = this.#host.modules.flatMap((module) =>
      Object.entries(module.migrations ?? {}).map(([name, run]) => ({ module, name, run })),
    );
    const done = all.length > 0 ? await (await this.#host.runs()).store.migrations.list() : [];

    return all.filter(({ module, name }) => !done.some((each) => each.module === module.name && each.name === name));
  }

  async #run(module: Module, title: string, work: () => unknown): Promise<void> {
    try {
      await this.#host.hooks.runAlone({ module: module.name, title: module.name }, work);
    } catch (cause) {
      const problem = `${title} of the module ${module.name} failed: ${messageOf(cause)}`;
      throw new CuecardError('module_failed', problem, { cause });
    }
  }
}
