// Each SQLite that a Node may have, and the runtimes that are not Node.
import fs from 'node:fs';
import path from 'node:path';
import { describe, expect, test } from 'vitest';
import { binOf, root } from '../../scripts/project.js';
import { projectOf, shown } from '../app/typescript/support.ts';
import { ROWS } from '../app/typescript/table.js';
import { bin, createProject } from '../support/project.ts';
import { INSTALL_TIME, run, runtime } from './installing.ts';
import { FLOW, filesIn, printed } from './support.ts';

const LONG = { timeout: INSTALL_TIME };
const ASK = ['ask', '--answer', 'name=Ada'];

function createAsking() {
  const project = createProject({ 'commands/ask.ts': `enum Unused { A }\n${FLOW}` });
  const under = (name, ...words) =>
    project.launch(runtime(name), [...(name === 'deno' ? ['run', '--allow-all'] : []), ...words]).finished;

  return { ...project, under };
}

test.each(['node-22.13', 'node-22', 'node-lts'])(
  '%s keeps the store contract, and opens released files',
  LONG,
  async (node) => {
    const files = ['test/store/sqlite.test.ts', 'test/store/formats.test.ts', 'test/sync/sqlite-connection.test.ts'];
    const words = [binOf('vitest'), 'run', ...files, '--testNamePattern=^(?!a PostgreSQL)'];

    expect((await run(runtime(node), words, root, { NO_COLOR: '1' })).stdout).toMatch(/Test Files +3 passed/);
  },
);

test('a bundle from the LTS is one file with its browser app, and runs wherever there is SQLite', LONG, async () => {
  const { dir, under } = createAsking();
  await under('node-lts', bin, 'make:bundle');
  expect(filesIn(path.join(dir, 'dist'))).toEqual(['acme.LICENSES.md', 'acme.js']);
  fs.rmSync(path.join(dir, 'node_modules'), { recursive: true });

  for (const name of ['node-22.16', 'node-22', 'node-lts', 'bun', 'deno'])
    expect(await under(name, 'dist/acme.js', ...ASK), name).toEqual(printed('Hello Ada\n'));
  for (const name of ['node-20.19', 'node-22.13'])
    expect(await under(name, 'dist/acme.js', ...ASK), name).toEqual({
      code: 1,
      stdout: '',
      stderr: expect.stringMatching(/^This program has no SQLite .* Use Node 22\.16\+ .*\n$/),
    });
});

test.each(['node-22.13', 'node-22.16', 'bun', 'deno'])('a TypeScript flow runs under %s', LONG, async (name) => {
  expect(await createAsking().under(name, bin, ...ASK)).toEqual(printed('Hello Ada\n'));
});

// Each takes another way through the loader.
describe.each(['node-22.13', 'node-22.16'])('TypeScript on %s', (node) => {
  test.each(ROWS.filter(({ type }) => type === 'module'))('$name', LONG, async (row) => {
    expect(await projectOf(row).probe(runtime(node))).toEqual(shown(row.result));
  });
});

test('a Node that is too old is named in one line, bundled or not', LONG, async () => {
  const project = createAsking();
  await project.run(['make:bundle']);

  for (const file of [bin, 'dist/acme.js'])
    expect(await project.under('node-22.2', file, ...ASK)).toEqual({
      code: 1,
      stdout: '',
      stderr: 'Cuecard needs Node 20.19+, or 22.3 and newer. This is Node 22.2.0.\n',
    });
});
