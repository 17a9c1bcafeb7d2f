import { defineConfig } from 'cuecard';

export default defineConfig({
  name: 'acme',
  version: '1.0.0',
  description: 'An example application that sets up projects',
  commands: ['./commands'],
  web: { commands: ['project:*', 'gallery'] },
});
