import { defineCommand } from 'cuecard';
import { type ProjectConfig, readProjects } from '../../projects.ts';

export default defineCommand({
  signature: 'project:list',
  description: 'List the projects that have been set up',

  handle(io): ProjectConfig[] {
    const projects = readProjects();

    if (projects.length > 0) io.table(['Name', 'Environment', 'Features'], projects);
    else io.comment('There are no projects yet. Run project:setup to make one.');

    return projects;
  },
});
