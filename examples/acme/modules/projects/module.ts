import { defineModule, inject, note, table } from 'cuecard';
import { settings } from './settings.ts';
import { ProjectStore } from './store.ts';

export default defineModule({
  name: 'projects',
  settings,
  // It is not exported, so only this module can inject it.
  providers: [ProjectStore],
  commands: ['./commands'],
  publishes: [{ from: './stubs/settings.ts', to: 'config/projects.ts' }],
  pages: [
    {
      name: 'all',
      title: 'Projects',
      render() {
        const projects = inject(ProjectStore).all();

        if (projects.length > 0) table(['Name', 'Environment', 'Features'], projects);
        else note('There are no projects yet.');

        return [{ label: 'Set up a project', command: 'project:setup' }];
      },
    },
  ],
});
