// The package, installed in another folder in the two ways that the README gives.
import { execFile } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { promisify } from 'node:util';
import { expect, test } from 'vitest';
import { root } from '../../scripts/project.js';
import { describeWith } from '../support/programs.ts';
import { drive, scratchFolder } from '../support/project.ts';

const INSTALL_TIME = 600_000;
const BINDING = 'node_modules/better-sqlite3/build/Release/better_sqlite3.node';

const FILES = {
  'cuecard.config.ts':
    "import { defineConfig } from 'cuecard';\nexport default defineConfig({ web: { commands: ['*'] } });",
  'commands/greet.ts': `
    import { FlowCommand, text } from 'cuecard';

    enum Greeting { Hello = 'Hello' }

    export default class Greet extends FlowCommand({ signature: 'greet' }) {
      name: string = '';
      promptFlowSteps() { return ['stepAsk', 'stepGreet'] as const; }
      async stepAsk(): Promise<void> { this.name = await text('Name'); }
      stepGreet(): void { this.line(Greeting.Hello + ' ' + this.name); }
    }`,
};

const run = (program, args, cwd, env = {}) =>
  promisify(execFile)(program, args, { cwd, env: { ...process.env, ...env } });

/** A repository with the files of this checkout as they are now, committed or not. */
async function copyCheckout() {
  const folder = scratchFolder();
  const { stdout } = await run('git', ['ls-files', '-z', '--cached', '--others', '--exclude-standard'], root);
  for (const name of stdout.split('\0').filter((each) => each && fs.existsSync(path.join(root, each)))) {
    fs.cpSync(path.join(root, name), path.join(folder, name));
  }

  await run('git', ['init'], folder);
  await run('git', ['add', '.'], folder);
  await run(
    'git',
    [
      '-c',
      'user.name=Test',
      '-c',
      'user.email=test@example.test',
      '-c',
      'commit.gpgsign=false',
      'commit',
      '-m',
      'Copy',
    ],
    folder,
  );
  return folder;
}

/** Offers this checkout's SQLite binary as the prebuilt one, which saves compiling it for every install. */
async function prebuiltSqlite() {
  const folder = scratchFolder();
  const installed = path.join(root, 'node_modules/better-sqlite3');
  const { version } = JSON.parse(fs.readFileSync(path.join(installed, 'package.json'), 'utf8'));
  const name = `better-sqlite3-v${version}-node-v${process.versions.modules}-${process.platform}-${process.arch}.tar.gz`;
  if (fs.existsSync(path.join(root, BINDING)))
    await run('tar', ['czf', path.join(folder, name), 'build/Release/better_sqlite3.node'], installed);

  return { npm_config_better_sqlite3_local_prebuilds: folder };
}

async function expectFlowRuns(source, type) {
  const dir = scratchFolder();
  for (const [name, content] of Object.entries({ ...FILES, 'package.json': JSON.stringify({ name: 'fresh', type }) })) {
    fs.mkdirSync(path.dirname(path.join(dir, name)), { recursive: true });
    fs.writeFileSync(path.join(dir, name), content);
  }
  await run('npm', ['install', '--no-audit', '--no-fund', '--prefer-offline', source], dir, await prebuiltSqlite());

  const env = { PATH: process.env.PATH, HOME: dir, CUECARD_TOKEN: 'a-token-for-this-test' };
  const project = drive(dir, env, path.join(dir, 'node_modules/.bin/cuecard'));
  expect(await project.run(['greet'], 'Ada\n')).toEqual({ code: 0, stdout: 'Hello Ada\n', stderr: 'Name: Ada\n' });

  const server = await project.serve();
  expect((await server.answer(await server.begin('greet'), 'Grace')).stepOutputs.stepGreet).toBe('Hello Grace\n');
  expect((await fetch(`${server.url}/assets/app.js`)).status).toBe(200);
  expect(fs.existsSync(path.join(dir, 'node_modules/cuecard/dist/types/index.d.ts'))).toBe(true);
}

describeWith('git', 'a TypeScript flow runs in the terminal and over HTTP', () => {
  test('when installed from npm pack, into a CommonJS package', { timeout: INSTALL_TIME }, async () => {
    const checkout = await copyCheckout();
    fs.symlinkSync(path.join(root, 'node_modules'), path.join(checkout, 'node_modules'));
    const { stdout } = await run('npm', ['pack'], checkout);

    await expectFlowRuns(path.join(checkout, stdout.trim().split('\n').at(-1)), 'commonjs');
  });

  test('when installed from a git+file URL', { timeout: INSTALL_TIME }, async () => {
    await expectFlowRuns(`git+file://${await copyCheckout()}`, 'module');
  });
});
