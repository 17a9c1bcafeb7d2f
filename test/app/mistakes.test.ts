// What somebody new to services, modules and the config is likely to get wrong.
import { expect, test } from 'vitest';
import { defineModule, defineSettings, inject } from '../../src/index.ts';
import { testCommand } from '../../src/main/entry-points/testing.ts';
import { command } from '../support/app.ts';
import { createProject } from '../support/project.ts';

const settings = defineSettings({ ports: [25], copies: [] }, { env: { ports: 'PORTS', copies: 'COPIES' } });
const mail = defineModule({ name: 'mail', settings, commands: [command('show', () => inject(settings))] });

test.each([
  [{ modules: [mail], mail: {} }, "That module's settings go under settings.mail."],
  [{ modules: [{ default: mail }] }, 'List what defineModule() returns.'],
  [{ providers: [{ provide: settings, useValue: {} }] }, 'Write it as provide(Service'],
  [{ modules: [mail], settings: { mail: { ports: ['25'] } } }, 'each item must be a number.'],
  [{ commands: [command('show', () => inject('mailer'))] }, "such as token('mailer'), not a name."],
  [{ modules: [mail], commands: [command('show', () => inject(settings))] }, 'these settings is private to the module'],
  [{ commands: [{ signature: 'show', factory: (io) => io.line('Hi') }] }, 'Give a function of io as "instance".'],
  [{ modules: [mail], overrides: { show: { name: 'display' } } }, 'The config renames it to display.'],
])('the error names the fix: %#', async (config, message) => {
  await expect(testCommand(config, 'show').run()).rejects.toThrow(message);
});

test('a list in a variable may have stray commas, and a wrong item is explained', async () => {
  const show = (env) => testCommand(mail, 'show').withEnv(env).run();

  expect((await show({ PORTS: '25, 587,', COPIES: ',ada' })).result).toEqual({ ports: [25, 587], copies: ['ada'] });
  await expect(show({ PORTS: '25;587' })).rejects.toThrow('a list with commas, each item a number');
});

test('a name that the config gives belongs to the same command when it is run and when it is listed', async () => {
  const named = (name) => command({ signature: name, description: `Was ${name}` }, () => name);
  const config = { commands: [named('first'), named('second')], overrides: { second: { name: 'first' } } };

  expect((await testCommand(config, 'first').run()).result).toBe('second');
  await testCommand(config, 'list')
    .expectsOutput(/first +Was second/)
    .doesntExpectOutputToContain('Was first')
    .run();
});

test("an environment's name may have a dot", async () => {
  const project = createProject({ 'cuecard.config.prod.eu.js': "export default { version: '2.0.0' };" });
  project.write('cuecard.config.js', 'export default {};');
  project.write('.env', 'CUECARD_ENV=prod.eu');

  expect((await project.run(['--version'])).stdout).toContain('2.0.0');
});

test('a misspelt button is named, and a body that is not JSON is the fault of its sender', async () => {
  const project = createProject({
    'cuecard.config.js': `export default { modules: [{
      name: 'mail',
      routes: [{ method: 'POST', path: '/echo', handle: (request) => request.json() }],
      pages: [{ name: 'outbox', title: 'Outbox', render: () => [{ label: 'Send', command: 'sned' }] }],
    }] };`,
  });
  const { request } = await project.serve();

  expect(await request('GET', '/pages/mail/outbox')).toMatchObject({
    status: 500,
    body: {
      error: { message: expect.stringContaining('The button "Send" leads nowhere. There is no command "sned".') },
    },
  });
  expect(await request('POST', '/modules/mail/echo', { to: 'ada' })).toEqual({ status: 200, body: { to: 'ada' } });
  expect((await request('POST', '/modules/mail/echo')).status).toBe(400);
});
