// The built kit, in a project of its own, under the runners that the docs name.
import fs from 'node:fs';
import path from 'node:path';
import { expect, test } from 'vitest';
import { binOf, root } from '../../scripts/project.js';
import { createProject } from '../support/project.ts';

const examples = Array.from(
  fs.readFileSync(path.join(root, 'docs/testing.md'), 'utf8').matchAll(/^```ts\n(.*?)^```/gms),
  ([, code]) => code,
);

/** It has a copy of the package, as a runner treats a linked one as the project's own code. */
function projectFor(runner, files = {}) {
  const project = createProject({
    'cuecard.config.ts': "import { defineConfig } from 'cuecard'; export default defineConfig({ name: 'acme' });",
    '.env': 'CUECARD_DATABASE=own.db',
    'mailer.ts': "export class Mailer { send(): string { return 'real'; } }",
    'commands/send.ts': `
      import { confirm, defineCommand, inject } from 'cuecard';
      import { Mailer } from '../mailer.ts';
      export default defineCommand({
        aliases: ['post'],
        handle: async (io) => io.line((await confirm('Send?')) ? inject(Mailer).send() : ''),
      });`,
    'send.test.ts': `
      import { test } from '${runner}';
      import { testCommand } from 'cuecard/testing';
      import config from './cuecard.config.ts';
      import { Mailer } from './mailer.ts';
      test('sends', async () => {
        await testCommand(config, 'post')
          .withService(Mailer, { send: () => 'fake' })
          .withRestarts()
          .expectsConfirmation('Send?', true)
          .expectsOutput('fake')
          .run();
      });`,
    ...files,
  });
  const installed = (name) => path.join(project.dir, 'node_modules', name);

  fs.unlinkSync(installed('cuecard'));
  for (const name of ['dist', 'package.json'])
    fs.cpSync(path.join(root, name), installed(`cuecard/${name}`), { recursive: true });
  for (const name of ['@esbuild', 'tsx', 'vitest'])
    fs.symlinkSync(path.join(root, 'node_modules', name), installed(name));

  return project;
}

const node = (project, ...words) => project.launch(process.execPath, words, { env: { NO_COLOR: '1' } }).finished;

test.each(['cuecard/register', 'tsx'])(
  "under node:test with %s, the docs' examples pass, and the project's own state is not touched",
  async (loader) => {
    const project = projectFor('node:test', { 'greet.test.ts': examples[0], 'refund.test.ts': examples[1] });
    const files = ['send.test.ts', 'greet.test.ts', 'refund.test.ts'];

    expect(await node(project, '--import', loader, '--test', ...files)).toMatchObject({
      code: 0,
      stdout: expect.stringContaining('pass 3'),
    });
    expect(['.cuecard', 'own.db', '.local'].filter(project.exists)).toEqual([]);
  },
);

test('under Vitest, a stand-in needs the setting that the docs give, and the failure without it says so', async () => {
  const project = projectFor('vitest');
  const vitest = () => node(project, binOf('vitest'), 'run', '--testTimeout=60000');

  expect(await vitest()).toMatchObject({ code: 1, stderr: expect.stringContaining('test.server.deps.inline') });
  project.write('vitest.config.ts', examples[2]);
  expect(await vitest()).toMatchObject({ code: 0, stdout: expect.stringContaining('1 passed') });
});
