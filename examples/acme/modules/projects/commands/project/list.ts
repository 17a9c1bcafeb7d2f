import { defineCommand, inject } from 'cuecard';
import { type Project, ProjectStore } from '../../store.ts';

export default defineCommand({
  signature: 'project:list',
  description: 'List the projects that have been set up',

  handle(io): Project[] {
    const projects = inject(ProjectStore).all();

    if (projects.length > 0) io.table(['Name', 'Environment', 'Features'], projects);
    else io.comment('There are no projects yet. Run project:setup to make one.');

    return projects;
  },
});
