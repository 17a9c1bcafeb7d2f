// The package, installed in another folder in the two ways that the docs give.
import fs from 'node:fs';
import path from 'node:path';
import { expect, test } from 'vitest';
import { root } from '../../scripts/project.js';
import { describeWith } from '../support/programs.ts';
import { drive, scratchFolder } from '../support/project.ts';
import { folderWith, INSTALL_TIME, run } from './installing.ts';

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

async function expectFlowRuns(source, type) {
  const dir = folderWith({ ...FILES, 'package.json': JSON.stringify({ name: 'fresh', type }) });
  await run('npm', ['install', '--no-audit', '--no-fund', '--prefer-offline', source], dir);

  const env = {
    PATH: process.env.PATH,
    HOME: dir,
    npm_config_update_notifier: 'false',
    CUECARD_TOKEN: 'a-token-for-this-test',
  };
  const project = drive(dir, env, path.join(dir, 'node_modules/.bin/cuecard'));
  expect(await project.run(['greet'], 'Ada\n')).toEqual({ code: 0, stdout: 'Hello Ada\n', stderr: 'Name: Ada\n' });

  const server = await project.serve();
  expect((await server.answer(await server.begin('greet'), 'Grace')).stepOutputs.stepGreet).toBe('Hello Grace\n');
  expect((await fetch(`${server.url}/assets/app.js`)).status).toBe(200);
  expect(fs.existsSync(path.join(dir, 'node_modules/cuecard/dist/types/index.d.ts'))).toBe(true);

  const postgres = { CUECARD_DATABASE: 'postgres://127.0.0.1/runs', CUECARD_KEY: 'A'.repeat(43) };
  expect((await project.run(['greet'], '', { env: postgres })).stderr).toContain('npm install pg graphile-worker');

  // A project that this copy makes depends on the very same files.
  fs.writeFileSync(path.join(dir, 'node_modules/cuecard/dist/mark.txt'), 'this copy');
  await project.run(['make:app', 'made', '-n', '--answer', 'install=no']);
  const { dependencies } = JSON.parse(fs.readFileSync(path.join(dir, 'made/package.json'), 'utf8'));
  const tarball = dependencies.cuecard.replace('file:', 'made/');
  expect((await run('tar', ['xzOf', tarball, 'package/dist/mark.txt'], dir)).stdout).toBe('this copy');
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
