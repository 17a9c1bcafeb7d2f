// The tarball, installed by each package manager on each Node, with no install script and so no compiler.
import fs from 'node:fs';
import path from 'node:path';
import { beforeAll, describe, expect, test } from 'vitest';
import { root } from '../../scripts/project.js';
import { scratchFolder, whenSuiteIsDone } from '../support/project.ts';
import { folderWith, INSTALL_TIME, run, runtime } from './installing.ts';
import { FLOW } from './support.ts';

const whenDone = whenSuiteIsDone();
let tarball = '';
let registry = '';

beforeAll(async () => {
  const copy = scratchFolder(whenDone);
  const manifest = JSON.parse(fs.readFileSync(path.join(root, 'package.json'), 'utf8'));
  // Packing would build again, under the other tests.
  fs.writeFileSync(path.join(copy, 'package.json'), JSON.stringify({ ...manifest, scripts: undefined }));
  fs.cpSync(path.join(root, 'dist'), path.join(copy, 'dist'), { recursive: true });

  tarball = path.join(copy, (await run('npm', ['pack', '--silent'], copy)).stdout.trim());
  registry = (await run('npm', ['config', 'get', 'registry'], root)).stdout.trim();
}, INSTALL_TIME);

/** How each installs, and how it runs an installed executable. Yarn 4 uses Plug'n'Play, and has no node_modules. */
const MANAGERS = {
  npm: () => [
    ['npm', 'install', '--ignore-scripts', '--prefer-offline'],
    ['npx', '--no-install'],
  ],
  pnpm: () => [
    [runtime('pnpm'), 'install', '--ignore-scripts'],
    [runtime('pnpm'), 'exec'],
  ],
  'pnpm, with its defaults': () => [
    [runtime('pnpm'), 'install'],
    [runtime('pnpm'), 'exec'],
  ],
  'pnpm 10, with its defaults': () => [
    [runtime('pnpm-10'), 'install'],
    [runtime('pnpm-10'), 'exec'],
  ],
  'Yarn 1': () => [
    [runtime('yarn-1'), 'install', '--ignore-scripts', '--prefer-offline'],
    [runtime('yarn-1'), '--silent', 'run'],
  ],
  'Yarn 4': () => [
    [runtime('yarn-4'), 'install', '--no-immutable'],
    [runtime('yarn-4'), 'run'],
  ],
  Bun: () => [
    [runtime('bun'), 'install', '--ignore-scripts'],
    [runtime('bun'), 'run', '--silent'],
  ],
};

describe.each(['node-20.19', 'node-22', 'node-lts'])('on %s', (node) => {
  test.each(Object.keys(MANAGERS))('%s', { timeout: INSTALL_TIME }, async (manager) => {
    const dir = folderWith({
      'package.json': JSON.stringify({
        name: 'fresh',
        private: true,
        type: 'module',
        dependencies: { cuecard: `file:${tarball}` },
      }),
      'cuecard.config.ts': "import { defineConfig } from 'cuecard';\nexport default defineConfig({ name: 'acme' });",
      'commands/ask.ts': `enum Unused { A }\n${FLOW}`,
    });
    const env = {
      PATH: path.dirname(runtime(node)) + path.delimiter + process.env.PATH,
      XDG_STATE_HOME: scratchFolder(),
      npm_config_registry: registry,
      YARN_ENABLE_SCRIPTS: 'false',
      YARN_ENABLE_TELEMETRY: 'false',
      ...(manager === 'Yarn 1' ? { YARN_REGISTRY: registry } : { YARN_NPM_REGISTRY_SERVER: registry }),
    };
    const [install, execute] = MANAGERS[manager]();
    const call = ([program, ...words]) => run(program, words, dir, env);
    const cuecard = (...words) => call([...execute, 'cuecard', ...words]);
    const greeted = { stdout: 'Hello Ada\n', stderr: '' };

    await call(install);
    expect(await cuecard('ask', '--answer', 'name=Ada')).toEqual(greeted);
    expect(JSON.parse((await cuecard('runs:list', '--json')).stdout)).toMatchObject([{ status: 'completed' }]);

    await cuecard('make:bundle');
    expect(fs.existsSync(path.join(dir, 'dist/acme.files'))).toBe(node === 'node-20.19');
    expect(await call(['node', 'dist/acme.js', 'ask', '--answer', 'name=Ada'])).toEqual(greeted);
  });
});
