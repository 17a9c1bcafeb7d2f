// The example application's wizard, as its users meet it.
import { expect, test } from 'vitest';
import {
  answerWith,
  button,
  describeInBrowser,
  expectVisible,
  field,
  heading,
  link,
  texts,
} from '../support/browser.ts';
import { answers, createProject, exampleFiles } from '../support/project.ts';
import { openTerminal } from '../support/pty.ts';

async function expectSetUp(project) {
  const [run] = await project.runs();

  expect(JSON.parse(project.read('projects/web-shop/config.json'))).toEqual({
    name: 'web-shop',
    environment: 'staging',
    features: ['database', 'cache'],
  });
  expect(project.read('projects/web-shop/database-password')).toBe('correct horse');
  expect(run).toMatchObject({ status: 'completed', context: { name: 'web-shop', databasePassword: '********' } });
  expect(run.stepOutputs).toEqual({
    stepName: '',
    stepEnvironment: 'Setting up web-shop for staging.\n',
    stepFeatures: '',
    stepDatabase: '',
    stepPublish: 'Wrote projects/web-shop/config.json\nweb-shop is ready.\n',
  });
}

test('in a terminal, with a kill -9 on the way', async () => {
  const project = createProject(exampleFiles());
  const before = openTerminal(project, ['project:setup']);
  await before.shows('Project name');
  before.type('Web\r');
  await before.shows('Use 3 to 40 lower-case letters');
  before.press('ctrl+u');
  before.type('web-shop\r');
  await before.shows('❯ Local');
  before.press('down', 'enter');
  await before.shows('Background jobs');
  await before.kill();

  const after = openTerminal(project, ['runs:resume', (await project.runs())[0].id]);
  await after.shows('Background jobs');
  after.press('space', 'enter');
  await after.shows('Database password');
  after.type('correct horse\r');
  await after.shows('Write the config?');
  after.press('enter');

  expect(await after.exitCode()).toBe(0);
  expect(after.written()).not.toMatch(/horse|Setting up/);
  await expectSetUp(project);
});

test('from a script, where the optional step is skipped and a taken name refused', async () => {
  const project = createProject(exampleFiles());
  const line = ['project:setup', '-n', ...answers({ 'project-name': 'blog' })];

  expect(await project.run(line)).toMatchObject({ code: 0, stderr: '' });
  expect(project.exists('projects/blog/database-password')).toBe(false);
  expect(await project.run(line)).toMatchObject({
    code: 2,
    stderr: expect.stringContaining('already a project called blog'),
  });
  expect((await project.run([...line, '--force'])).code).toBe(0);
  expect(JSON.parse((await project.run(['project:list', '--json'])).stdout)).toEqual([
    { name: 'blog', environment: 'local', features: ['cache'] },
  ]);
});

test('the published settings file takes effect', async () => {
  const project = createProject(exampleFiles());
  await project.run(['config:publish', 'projects']);
  project.write('config/projects.ts', project.read('config/projects.ts').replace("['cache']", "['queue']"));
  await project.run(['project:setup', '-n', ...answers({ 'project-name': 'blog' })]);

  expect(JSON.parse(project.read('projects/blog/config.json')).features).toEqual(['queue']);
});

describeInBrowser('in a browser', ({ openConsole }) => {
  test('with a reload and a kill -9 of the server on the way', async () => {
    const { project, server, page, visit } = await openConsole(exampleFiles());
    await visit('');
    await page.getByRole('link', { name: /project:setup/ }).click();
    await button(page, 'Start command').click();
    await answerWith(page, 'Project name', 'web-shop');
    await page.getByRole('radio', { name: 'Staging' }).check();
    await button(page, 'Next').click();
    await expectVisible(page.getByRole('checkbox', { name: /Database/ }));

    const address = page.url();
    await page.reload();
    await page.getByRole('checkbox', { name: /Database/ }).check();
    await button(page, 'Next').click();
    await field(page, 'Database password').fill('correct horse');

    await server.kill();
    await project.serve(server.port);
    await button(page, 'Next').click();
    await expectVisible(page.getByText('Write the config?'));
    await button(page, 'Next').click();

    await expectVisible(link(page, 'Start new command'));
    await texts(page.getByText('Setting up web-shop')).toHaveLength(1);
    expect(page.url()).toBe(address);
    await expectSetUp(project);

    await link(page, 'Executions').click();
    await expectVisible(heading(page, 'Executions'));
    await expectVisible(page.getByRole('link', { name: /project:setup/ }));

    await link(page, 'Projects').click();
    await expectVisible(page.getByRole('cell', { name: 'database, cache' }));
  });
});
