import { defineConfig } from 'cuecard';
import projects from './modules/projects/module.ts';

export default defineConfig({
  name: 'acme',
  version: '1.0.0',
  description: 'An example application that sets up projects',
  commands: ['./commands'],
  modules: [projects],
  web: { commands: ['project:*', 'gallery'] },
  mcp: { commands: ['project:*'] },
});
