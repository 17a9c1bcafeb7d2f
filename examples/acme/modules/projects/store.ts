// Each project is a folder under projects/, which git ignores.
import fs from 'node:fs';
import path from 'node:path';
import { fileURLToPath } from 'node:url';

export interface ProjectConfig {
  name: string;
  environment: string;
  features: string[];
}

const PROJECTS = fileURLToPath(new URL('./projects', import.meta.url));

export function projectFile(name: string, file: string): string {
  return path.join(PROJECTS, name, file);
}

/** What is wrong with a project's name, if anything. It becomes the name of a folder. */
export function nameProblem(name: string): string | undefined {
  return /^[a-z][a-z0-9-]{2,39}$/.test(name)
    ? undefined
    : 'Use 3 to 40 lower-case letters, digits and hyphens, starting with a letter.';
}

export function projectExists(name: string): boolean {
  return fs.existsSync(projectFile(name, 'config.json'));
}

export function readProjects(): ProjectConfig[] {
  const names = fs.existsSync(PROJECTS) ? fs.readdirSync(PROJECTS).filter(projectExists) : [];

  return names.map((name) => JSON.parse(fs.readFileSync(projectFile(name, 'config.json'), 'utf8')));
}
