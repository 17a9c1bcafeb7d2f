import { fileURLToPath } from 'node:url';
import { defineConfig } from 'cuecard';
import projects from './modules/projects/module.ts';

export default defineConfig({
  name: 'acme',
  version: '1.0.0',
  description: 'An example application that sets up projects',
  commands: ['./commands'],
  modules: [projects],
  settings: { projects: { folder: fileURLToPath(new URL('./projects', import.meta.url)) } },
  web: { commands: ['project:*', 'gallery'] },
});
