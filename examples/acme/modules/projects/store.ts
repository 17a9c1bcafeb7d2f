import fs from 'node:fs';
import path from 'node:path';
import { inject } from 'cuecard';
import { settings } from './settings.ts';

export interface Project {
  name: string;
  environment: string;
  features: string[];
}

/** Keeps each project in a folder of its own. A relative setting starts from the current folder. */
export class ProjectStore {
  readonly #folder = path.resolve(inject(settings).folder);

  /** Makes the folder, and throws if it cannot be written to. */
  prepare(): void {
    fs.mkdirSync(this.#folder, { recursive: true });
    fs.accessSync(this.#folder, fs.constants.W_OK);
  }

  /** What is wrong with the name of a new project, if anything. */
  nameProblem(name: string, mayReplace: boolean): string | undefined {
    if (!/^[a-z][a-z0-9-]{2,39}$/.test(name)) {
      return 'Use 3 to 40 lower-case letters, digits and hyphens, starting with a letter.';
    }

    return this.#has(name) && !mayReplace
      ? `There is already a project called ${name}. Use --force to replace it.`
      : undefined;
  }

  all(): Project[] {
    const names = fs.existsSync(this.#folder) ? fs.readdirSync(this.#folder).filter((name) => this.#has(name)) : [];

    return names.map((name) => JSON.parse(fs.readFileSync(this.#configOf(name), 'utf8')));
  }

  /** Writes a project's config file, and gives its path. */
  save(project: Project): string {
    const file = this.#configOf(project.name);
    fs.mkdirSync(path.dirname(file), { recursive: true });
    fs.writeFileSync(file, `${JSON.stringify(project, null, 2)}\n`);

    return file;
  }

  savePassword(name: string, password: string): void {
    fs.writeFileSync(path.join(this.#folder, name, 'database-password'), password, { mode: 0o600 });
  }

  #has(name: string): boolean {
    return fs.existsSync(this.#configOf(name));
  }

  #configOf(name: string): string {
    return path.join(this.#folder, name, 'config.json');
  }
}
