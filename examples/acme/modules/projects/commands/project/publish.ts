import path from 'node:path';
import { CommandError, defineCommand, inject } from 'cuecard';
import { ProjectStore } from '../../store.ts';
import { writesProjects } from '../../writes-projects.ts';

export default defineCommand({
  signature: `project:publish
    {name : The name of the project}
    {--e|environment=local : Where it runs}
    {--feature=* : What it uses}`,
  description: "Write a project's config file",
  traits: [writesProjects],
  options: {
    environment: { choices: ['local', 'staging', 'production'] },
    feature: { choices: ['database', 'cache', 'queue'] },
  },
  examples: ['project:publish web-shop --environment=staging --feature=cache'],

  handle(io): void {
    const store = inject(ProjectStore);
    const name = io.argument('name');
    const problem = store.nameProblem(name, io.option('force'));
    if (problem) throw new CommandError(problem);

    const file = store.save({ name, environment: io.option('environment'), features: io.option('feature') });
    io.line(`Wrote ${path.relative(process.cwd(), file)}`);
  },
});
