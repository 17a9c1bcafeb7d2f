// The manual's tool for npm, from its own text.
import fs from 'node:fs';
import path from 'node:path';
import { expect, test } from 'vitest';
import { root } from '../../scripts/project.js';
import { bin, createProject, scratchFolder } from '../support/project.ts';
import { run } from './installing.ts';
import { filesIn } from './support.ts';

const page = fs.readFileSync(path.join(root, 'docs/publishing.md'), 'utf8');
const example = (language) => page.match(new RegExp(`\`\`\`${language}\n(.*?)\`\`\``, 's'))[1];

test('it is packed as one file, runs under npx, and leaves no state behind', async () => {
  const project = createProject({ 'cuecard.config.ts': example('ts'), 'package.json': example('json') });
  fs.mkdirSync(path.join(project.dir, 'node_modules/.bin'));
  fs.symlinkSync(bin, path.join(project.dir, 'node_modules/.bin/cuecard'));
  await run('npm', ['pack'], project.dir);
  expect(filesIn(path.join(project.dir, 'dist'))).toEqual(['create-shop.LICENSES.md', 'create-shop.js']);

  const [folder, state] = [scratchFolder(), scratchFolder()];
  const env = { XDG_STATE_HOME: state, XDG_CACHE_HOME: scratchFolder(), npm_config_cache: scratchFolder() };
  const tool = ['--yes', '--offline', '--package', path.join(project.dir, 'create-shop-1.0.0.tgz'), 'create-shop'];

  expect((await run('npx', [...tool, '--answer', 'folder=corner'], folder, env)).stdout).toBe('Creating corner\n');
  expect((await run('npx', [...tool, '--help'], folder, env)).stdout.match(/--[\w-]+/g)).toEqual([
    '--help',
    '--version',
    '--answer',
  ]);
  expect([...filesIn(folder), ...filesIn(state)]).toEqual([]);
});
