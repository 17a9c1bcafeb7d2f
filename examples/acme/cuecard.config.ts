import { defineConfig } from 'cuecard';
import projects from './modules/projects/module.ts';
import releases from './modules/releases/module.ts';

export default defineConfig({
  name: 'acme',
  version: '1.0.0',
  description: 'An example application that sets up projects and releases them',
  commands: ['./commands'],
  modules: [projects, releases],
  web: { commands: ['project:*', 'release', 'release:hosts', 'customers:import', 'gallery'] },
  mcp: { commands: ['project:*'] },
});
