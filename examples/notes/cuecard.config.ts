import { defineConfig } from 'cuecard';

export default defineConfig({ name: 'notes', version: '1.0.0', description: 'A small site that has an installer' });
