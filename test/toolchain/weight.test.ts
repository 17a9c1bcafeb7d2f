// What makes a start fast, as far as no clock is needed to tell.
import fs from 'node:fs';
import path from 'node:path';
import { buildSync } from 'esbuild';
import { expect, test } from 'vitest';
import { deferModules } from '../../scripts/build/deferred.js';
import { root } from '../../scripts/project.js';
import { createProject, scratchFolder } from '../support/project.ts';
import { watchStart } from '../support/watch-start.ts';
import { bundled, command, FLOW } from './support.ts';

const FILES = {
  'cuecard.config.js': "import { defineConfig } from 'cuecard'; export default defineConfig({ name: 'acme' });",
  'commands/greet.js': command("signature: 'greet {name} {--y|yell}'", "io.line('Hello ' + io.argument('name'));"),
  'commands/deploy.js': command("signature: 'deploy {--to=}'", "io.line(io.option('to'));"),
};
const SLOW_TO_LOAD = ['stream', 'net', 'tty', 'crypto', 'zlib', 'os', 'perf_hooks', 'child_process', 'readline'];

const namesOf = ({ scripts }) => scripts.map(({ name }) => name).sort();
const slowOnesOf = ({ ofNode }) => ofNode.filter((name) => SLOW_TO_LOAD.includes(name));

test.each([
  [['greet', 'Ada', '--yell'], 'Hello Ada\n'],
  [['deploy', '--to', 'live'], 'live\n'],
])('installed, %j loads the core alone, no package, and none of the slow parts of Node', async (words, stdout) => {
  const started = await watchStart(createProject(FILES), words);

  expect(started).toMatchObject({ code: 0, stdout, required: [] });
  expect(namesOf(started)).toEqual(['bin.cjs', 'core.cjs', 'index.cjs']);
  expect(slowOnesOf(started)).toEqual([]);
});

test('bundled, a plain command loads the runtime, the config and itself', async () => {
  const bundle = await bundled(createProject(FILES));
  await bundle.run(['greet', 'Ada']);
  const started = await watchStart(bundle, ['greet', 'Ada']);

  expect(started).toMatchObject({ code: 0, stdout: 'Hello Ada\n', required: [bundle.file] });
  expect(namesOf(started)).toEqual(['cuecard', 'cuecard.config.js', 'greet.js']);
  expect(slowOnesOf(started)).toEqual([]);
});

test('the list and Tab load nothing of prompts, the store or the web', async () => {
  const project = createProject({ ...FILES, 'commands/ask.js': FLOW });
  const tab = { CUECARD_COMPLETE: 'bash', CUECARD_COMPLETE_LINE: 'acme gr', CUECARD_COMPLETE_WORD: 'gr' };
  const listed = await watchStart(project, ['list']);
  const completed = await watchStart(project, [], tab);

  expect(listed.stdout).toContain('greet');
  expect(completed.stdout).toBe('values\ngreet\n');
  expect([...namesOf(listed), ...namesOf(completed)].join()).not.toMatch(/prompts|recording|widgets|store|web/);
  expect(slowOnesOf(completed)).toEqual([]);
});

test('a flow loads nothing of the web, PostgreSQL or the toolchain', async () => {
  const started = await watchStart(createProject({ 'commands/ask.js': FLOW }), ['ask', '--answer', 'name=Ada']);

  expect(started.stdout).toBe('Hello Ada\n');
  expect(namesOf(started)).toContain('recording.cjs');
  expect(namesOf(started).join()).not.toMatch(/web|postgres|toolchain|sync|mcp|reflect|markdown/);
});

test('the core is under 160 KB, a bundle under 550 KB, and a hundred more commands add under 10 KB', async () => {
  const many = Array.from({ length: 100 }, (_, index) => [
    `commands/task${index}.js`,
    command('', `io.line('${index}');`),
  ]);
  const sizeOf = async (files) => fs.statSync((await bundled(createProject(files))).file).size;
  const [small, large] = await Promise.all([sizeOf(FILES), sizeOf({ ...FILES, ...Object.fromEntries(many) })]);

  expect(fs.statSync(path.join(root, 'dist/core.cjs')).size).toBeLessThan(160_000);
  expect(small).toBeLessThan(550_000);
  expect(large - small).toBeLessThan(10_000);
});

test('the build refuses to put a stand-in where the real thing is needed', () => {
  const file = path.join(scratchFolder(), 'entry.ts');
  const from = path.relative(path.dirname(file), path.join(root, 'src/run/engine/answers/open-question.ts'));
  const buildWith = (use) => {
    fs.writeFileSync(file, `import { OpenQuestion } from '${from}';\n${use}`);
    return () => deferModules([file]);
  };

  expect(buildWith('new OpenQuestion();')).not.toThrow();
  expect(buildWith('value instanceof OpenQuestion;')).toThrow(/needs OpenQuestion itself/);
});

test("in another bundler's file, runs and TypeScript use the installed package", async () => {
  const project = createProject({
    'main.js':
      "import { Application } from 'cuecard'; new Application({ name: 'acme', commands: [process.cwd() + '/commands'] }).run();",
    'commands/hello.ts':
      "import { defineCommand } from 'cuecard'; export default defineCommand({ history: true as boolean, handle: () => console.log('Hello') });",
  });
  const outfile = path.join(project.dir, 'out.cjs');
  const external = ['esbuild', 'tsx', 'pg', 'graphile-worker', 'mysql2'];
  buildSync({ entryPoints: [path.join(project.dir, 'main.js')], outfile, bundle: true, platform: 'node', external });

  expect(await project.launch(process.execPath, [outfile, 'hello']).finished).toEqual({
    code: 0,
    stdout: 'Hello\n',
    stderr: '',
  });
});

test('another bundler can take the package in', async () => {
  const project = createProject({
    'main.js': `
      import { Application, defineCommand, table } from 'cuecard';
      new Application({ commands: [defineCommand({ signature: 'show', handle: () => table(['A'], [['b']]) })] }).run();`,
  });
  const outfile = path.join(scratchFolder(), 'main.cjs');
  const external = ['esbuild', 'tsx', 'pg', 'graphile-worker', 'mysql2'];
  buildSync({ entryPoints: [path.join(project.dir, 'main.js')], outfile, bundle: true, platform: 'node', external });

  expect(await project.launch(process.execPath, [outfile, 'show']).finished).toEqual({
    code: 0,
    stdout: '+---+\n| A |\n+---+\n| b |\n+---+\n',
    stderr: '',
  });
});
