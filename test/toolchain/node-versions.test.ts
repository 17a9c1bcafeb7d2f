// Users' TypeScript, and bundles of it, on the Node that runs the tests and on the current LTS.
import fs from 'node:fs';
import path from 'node:path';
import { describe, expect, test } from 'vitest';
import { sqliteForLts } from '../../scripts/node-lts.js';
import { manifest, root } from '../../scripts/project.js';
import { describeWith } from '../support/programs.ts';
import { createProject } from '../support/project.ts';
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

/** A project with a copy of the package, as that is what finds the given SQLite. */
function projectFor(node, sqlite, type) {
  const project = createProject(FILES);
  const installed = (name) => path.join(project.dir, 'node_modules', name);
  project.write('package.json', JSON.stringify({ type }));
  fs.unlinkSync(installed('cuecard'));
  for (const name of ['dist', 'package.json'])
    fs.cpSync(path.join(root, name), installed(`cuecard/${name}`), { recursive: true });
  for (const name of Object.keys(manifest.dependencies)) {
    fs.mkdirSync(path.dirname(installed(name)), { recursive: true });
    fs.symlinkSync(name === 'better-sqlite3' ? sqlite : path.join(root, 'node_modules', name), installed(name));
  }

  const run = (file, ...words) => project.launch(node, [file, ...words]).finished;
  return { ...project, run };
}

function suite(node, sqlite) {
  test.each(['module', 'commonjs'])(
    'TypeScript in a %s package runs, bundled or not, with true traces',
    async (type) => {
      const { run } = projectFor(node, sqlite, type);
      const bin = 'node_modules/cuecard/dist/bin.js';
      expect(await run(bin, 'make:bundle')).toMatchObject({ code: 0, stderr: '' });

      for (const file of [bin, 'dist/acme.js']) {
        expect(await run(file, 'ask', '--answer', 'name=Ada')).toEqual({ code: 0, stdout: 'Hello Ada\n', stderr: '' });
        expect((await run(file, 'fail', '-v')).stderr).toMatch(TRACE);
      }
    },
  );
}

describe(`on Node ${process.versions.node}`, () =>
  suite(process.execPath, path.join(root, 'node_modules/better-sqlite3')));
describeWith('node-lts', 'on the current LTS', (node) => {
  suite(node, sqliteForLts);

  test.runIf(process.versions.node.startsWith('20.'))('SQLite that was built for Node 20 is not bundled', async () => {
    const { run, exists } = projectFor(node, path.join(root, 'node_modules/better-sqlite3'), 'module');
    const { code, stderr } = await run('node_modules/cuecard/dist/bin.js', 'make:bundle');

    expect(stderr).toContain('npm rebuild better-sqlite3');
    expect([code, exists('dist')]).toEqual([1, false]);
  });
});
