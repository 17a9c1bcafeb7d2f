// Runs the example of an installer: its host's server, or the command that the arguments name.
import path from 'node:path';
import { root } from './project.js';
import { setUp } from './set-up.js';

setUp();
process.chdir(path.join(root, 'examples/notes'));

if (process.argv.length > 2) {
  await import('../dist/bin.js');
} else {
  (await import('tsx/esm/api')).register();
  await import('../examples/notes/server.ts');
}
