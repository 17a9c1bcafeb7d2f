import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { type CommandTest, testCommand } from 'cuecard/testing';
import { expect, onTestFinished, test } from 'vitest';
import projects from '../modules/projects/module.ts';
import { ProjectStore } from '../modules/projects/store.ts';

/** Gives a function that tests command lines, all on one new folder of projects. */
function inNewFolder(): (commandLine: string) => CommandTest {
  const folder = fs.mkdtempSync(path.join(os.tmpdir(), 'acme-'));
  onTestFinished(() => fs.rmSync(folder, { recursive: true }));

  return (commandLine) => testCommand(projects, commandLine).withSettings('projects', { folder });
}

test('the wizard sets a project up, though its process restarts at every prompt', async () => {
  const acme = inNewFolder();

  const { context } = await acme('project:setup')
    .withRestarts()
    .expectsQuestion('Project name', 'Web Shop')
    .expectsRefusal('lower-case letters')
    .expectsQuestion('Project name', 'web-shop')
    .expectsChoice('Which environment?', 'staging', ['local', 'staging', 'production'])
    .expectsChoice('Which features?', ['database', 'cache'])
    .expectsQuestion('Database password', 'correct horse')
    .expectsConfirmation('Write the config?', true)
    .expectsOutput('web-shop is ready.')
    .run();

  expect(context).toMatchObject({ name: 'web-shop', databasePassword: '********' });
  await acme('project:list')
    .expectsTable(['Name', 'Environment', 'Features'], [['web-shop', 'staging', 'database, cache']])
    .run();
});

test('the wizard takes its default features from the settings, and writes nothing after a no', async () => {
  const acme = inNewFolder();

  const { context } = await acme('project:setup')
    .withSettings('projects', { defaultFeatures: ['queue'] })
    .withLines(['blog', '', '', 'no'])
    .expectsOutput('Nothing was written.')
    .run();

  expect(context).toMatchObject({ environment: 'local', features: ['queue'] });
  await acme('project:list').expectsOutputToContain('no projects yet').run();
});

test('a project is replaced only with --force', async () => {
  const acme = inNewFolder();

  await acme('project:publish blog').run();
  await acme('project:publish blog').expectsOutputToContain('already a project').expectsExitCode(1).run();
  await acme('project:publish blog --force')
    .expectsOutput(/^Wrote .*config\.json$/)
    .run();
});

test('the wizard asks nothing if it could not write', async () => {
  function prepare(): never {
    throw new Error('The disk is read-only.');
  }

  await testCommand(projects, 'project:setup')
    .withService(ProjectStore, { prepare })
    .expectsOutput('The disk is read-only.')
    .expectsExitCode(1)
    .run();
});
