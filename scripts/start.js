// Runs the example application: its server, or the command that the arguments name.
import { setUp } from './set-up.js';

setUp();

const words = process.argv.slice(2);
const startsWithCommand = words.length > 0 && !/^--(port|host)/.test(words[0]);

process.argv.splice(
  2,
  Infinity,
  '--config',
  'examples/acme/cuecard.config.ts',
  ...(startsWithCommand ? [] : ['web:serve']),
  ...words,
);
await import('../dist/bin.js');
