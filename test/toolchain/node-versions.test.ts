// Users' TypeScript, and bundles of it, on the Node that runs the tests and on the current LTS.
import { describe, expect, test } from 'vitest';
import { describeWith } from '../support/programs.ts';
import { bin, createProject } from '../support/project.ts';
import { FLOW } from './support.ts';

const FILES = {
  'cuecard.config.ts':
    "import { defineConfig } from 'cuecard';\nexport default defineConfig({ name: 'acme' as string });",
  'commands/ask.ts': FLOW,
  'commands/fail.ts': `import { Command } from 'cuecard';
import { Risk } from '../risk.js';

export default class Fail extends Command({}) {
  handle(): void {
    new Risk().take();
  }
}`,
  'risk.ts': `enum Level { High = 'high' }
interface Unused {
  a: 1;
}
export class Risk {
  constructor(private level: Level = Level.High) {}
  take(): never {
    throw new Error('Too ' + this.level);
  }
}`,
};
const TRACE = /Error: Too high\n +at Risk\.take \(\S*risk\.ts:8:11\)\n +at Fail\.handle \(\S*commands\/fail\.ts:6:16\)/;

function suite(node) {
  test.each(['module', 'commonjs'])(
    'TypeScript in a %s package runs, bundled or not, with true traces',
    async (type) => {
      const project = createProject(FILES);
      project.write('package.json', JSON.stringify({ type }));
      const run = (...words) => project.launch(node, words).finished;
      expect(await run(bin, 'make:bundle')).toMatchObject({ code: 0, stderr: '' });

      for (const file of [bin, 'dist/acme.js']) {
        expect(await run(file, 'ask', '--answer', 'name=Ada')).toEqual({ code: 0, stdout: 'Hello Ada\n', stderr: '' });
        expect((await run(file, 'fail', '-v')).stderr).toMatch(TRACE);
      }
    },
  );
}

describe(`on Node ${process.versions.node}`, () => suite(process.execPath));
describeWith('node-lts', 'on the current LTS', suite);
