// Runs the example application: its server, or the command that the arguments name.
import { root } from './project.js';
import { setUp } from './set-up.js';

setUp();

const words = process.argv.slice(2);
const startsWithCommand = words.length > 0 && !/^--(port|host|watch|workers)/.test(words[0]);

if (words[0] === 'make:app') {
  // A new project has nothing to do with the example, and its path starts from where npm was called.
  process.chdir(process.env.INIT_CWD ?? '.');
} else if (words[0] !== '--config') {
  // An agent's program starts it from any folder, and mcp:serve then starts it again with these arguments.
  if (words[0] === 'mcp:serve') process.chdir(root);
  process.env.PROJECTS_FOLDER ??= 'examples/acme/projects';
  process.argv.splice(2, 0, '--config', 'examples/acme/cuecard.config.ts', ...(startsWithCommand ? [] : ['web:serve']));
}
await import('../dist/bin.js');
