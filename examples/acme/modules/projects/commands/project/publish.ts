import fs from 'node:fs/promises';
import path from 'node:path';
import { CommandError, defineCommand } from 'cuecard';
import { nameProblem, type ProjectConfig, projectExists, projectFile } from '../../projects.ts';

export default defineCommand({
  signature: `project:publish
    {name : The name of the project}
    {--e|environment=local : Where it runs}
    {--feature=* : What it uses}
    {--force : Replace a project of the same name}`,
  description: "Write a project's config file",
  options: {
    environment: { choices: ['local', 'staging', 'production'] },
    feature: { choices: ['database', 'cache', 'queue'] },
  },
  examples: ['project:publish web-shop --environment=staging --feature=cache'],

  async handle(io): Promise<void> {
    const config: ProjectConfig = {
      name: io.argument('name'),
      environment: io.option('environment'),
      features: io.option('feature'),
    };
    const problem = nameProblem(config.name);
    if (problem) throw new CommandError(problem);
    if (projectExists(config.name) && !io.option('force')) {
      throw new CommandError(`There is already a project called ${config.name}. Use --force to replace it.`);
    }

    const file = projectFile(config.name, 'config.json');
    await fs.mkdir(path.dirname(file), { recursive: true });
    await fs.writeFile(file, `${JSON.stringify(config, null, 2)}\n`);

    io.line(`Wrote ${path.relative(process.cwd(), file)}`);
  },
});
