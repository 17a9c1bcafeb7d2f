import fs from 'node:fs';
import path from 'node:path';
import { describe, expect, test } from 'vitest';
import { defineSettings, inject } from '../../src/index.ts';
import { command, createApp } from '../support/app.ts';
import { createProject } from '../support/project.ts';

const MODULE = {
  'mail/module.js': `import { defineCommand, defineModule, defineSettings, inject } from 'cuecard';
    const settings = defineSettings(
      { from: 'default', retries: 1, smtp: { host: 'default', port: 25, login: '', tls: false }, copies: ['default'] },
      { env: { 'smtp.port': 'MAIL_PORT', 'smtp.login': 'MAIL_LOGIN', 'smtp.tls': 'MAIL_TLS' }, secrets: ['smtp.login'] },
    );
    export default defineModule({
      name: 'mail',
      settings,
      commands: [defineCommand({ signature: 'settings', history: true, handle: () => inject(settings) })],
      publishes: [{ from: './stubs/mail.js', to: 'config/mail.js', tag: 'config' }, { from: './stubs/templates', to: 'templates' }],
    });`,
  'mail/stubs/mail.js': 'export default { retries: 2 };',
  'mail/stubs/templates/welcome/text.md': 'Welcome',
};
const configWith = (rest) => `import { defineConfig } from 'cuecard';
  import mail from './mail/module.js';
  export default defineConfig({ modules: [mail], ${rest} });`;
const json = async (project, ...words) => JSON.parse((await project.run([...words, '--json'])).stdout);

describe('layers', () => {
  const files = {
    ...MODULE,
    'cuecard.config.js': configWith(
      "version: process.env.RELEASE, settings: { mail: { from: 'config', copies: ['config'], smtp: { host: 'config' } } }",
    ),
    'config/mail.js': "export default { from: 'published', retries: 2 };",
    'cuecard.config.local.js': "export default { settings: { mail: { copies: ['local'], smtp: { host: 'local' } } } };",
    'cuecard.config.staging.ts':
      "export default { settings: { mail: { smtp: { host: 'staging' as string, port: 1 } } } };",
    '.env': '\ufeffCUECARD_ENV=staging\r\nRELEASE=2.0\r\nMAIL_PORT=2\r\nMAIL_TLS=no\r\nMAIL_LOGIN="sesame 123"',
    '.env.staging': 'MAIL_PORT=587',
  };
  const expected = {
    from: 'config',
    retries: 2,
    smtp: { host: 'staging', port: 587, login: 'sesame 123', tls: true },
    copies: ['local'],
  };

  test('go from the defaults up to the real environment, and a secret setting stays out of the record', async () => {
    const project = createProject(files, { MAIL_TLS: 'yes' });

    expect(await json(project, 'settings')).toEqual(expected);
    expect((await project.run(['--version'])).stdout).toBe('acme 2.0\n');
    expect(JSON.stringify(await project.runs())).toMatch(/"login":"(?!sesame)/);
  });

  test("hold for a program of its own, whose execute() leaves the process's environment alone", async () => {
    const script = `import { Application } from 'cuecard';
      import config from './cuecard.config.js';
      const app = new Application(config);
      console.log(JSON.stringify([(await app.execute('settings')).result, process.env.MAIL_PORT ?? null]));
      await app.close();`;
    const project = createProject({ ...files, 'own.js': script }, { MAIL_TLS: 'yes' });

    expect(JSON.parse((await project.launch(process.execPath, ['own.js']).finished).stdout)).toEqual([expected, null]);
  });

  test('hold for a second console in the folder, under its own', async () => {
    const second = {
      'staff.config.js': "import base from './cuecard.config.js'; export default { ...base };",
      'staff.config.staging.js': 'export default { settings: { mail: { retries: 7 } } };',
    };
    const project = createProject({ ...files, ...second }, { MAIL_TLS: 'yes' });

    expect(await json(project, '--config', 'staff.config.js', 'settings')).toEqual({ ...expected, retries: 7 });
  });

  test('config:show prints them sorted, with their source and without secrets', async () => {
    const project = createProject({
      ...files,
      'cuecard.config.js': configWith("headers: { Accept: 'text/html', 'X-Tenant': 'sesame' }, mapError() {}"),
      'cuecard.config.local.js':
        "export default { settings: { mail: { copies: ['smtp://ada:sesame@host/?api_key=sesame&x=1'] } } };",
    });
    const { stdout } = await project.run(['config:show']);
    const keys = stdout.match(/^\W*[a-z]\S+/gm);

    expect(keys).toEqual(keys.toSorted());
    expect(stdout).toMatch(/settings.mail.smtp.host.*staging.*cuecard.config.staging.ts/);
    expect(stdout).toMatch(/settings.mail.smtp.port.*587.*MAIL_PORT/);
    expect(stdout).toMatch(/headers.Accept.*text\/html/);
    expect(stdout + JSON.stringify(await json(project, 'config:show'))).not.toContain('sesame');
    expect(await json(project, 'config:show', 'settings.mail.retries')).toEqual({ settings: { mail: { retries: 2 } } });
    expect((await project.run(['config:show', 'settings.mial'])).stderr).toContain('Did you mean settings.mail?');
  });

  test.each([
    [
      { 'cuecard.config.local.js': 'export default { setings: {} };' },
      /Did you mean settings\? \(cuecard.config.local.js\)/,
    ],
    [{ 'cuecard.config.local.js': 'export default { settings: { mial: {} } };' }, /Did you mean mail\?/],
    [
      { 'config/mail.js': 'export default { smtp: { prot: 1 } };' },
      /settings.mail.smtp \(config\/mail.js\).*Did you mean port\?/,
    ],
    [{ 'config/mail.js': "export default { retries: '3' };" }, /retries.*must be a number/],
    [{ '.env': 'MAIL_PORT=sesame' }, /^(?!.*sesame).*MAIL_PORT sets mail.smtp.port, so it must be a number/],
  ])('%j is refused', async (added, message) => {
    const project = createProject({ ...MODULE, 'cuecard.config.js': configWith(''), ...added });

    expect(await project.run(['settings'])).toMatchObject({ code: 1, stderr: expect.stringMatching(message) });
  });

  test('a dotenv line in doubt is left out with a warning, and the others count', async () => {
    const project = createProject({
      ...MODULE,
      'cuecard.config.js': configWith(''),
      '.env': 'MAIL_LOGIN=a#b\nnonsense\nMAIL_PORT=26',
    });
    const { stdout, stderr } = await project.run(['settings', '--json']);

    expect(JSON.parse(stdout).smtp).toMatchObject({ login: '', port: 26 });
    expect(stderr).toMatch(/^\.env, line 1: .*left out\.\n\.env, line 2: .*left out\.\n$/);
  });

  test('a default without keys takes any, and a misspelt secret is refused', async () => {
    const open = defineSettings({ labels: {} });
    const mail = { name: 'mail', settings: open, commands: [command('show', () => inject(open))] };
    const misspelt = { name: 'mail', settings: defineSettings({ password: '' }, { secrets: ['pasword'] }) };

    expect(
      (await createApp([], { modules: [mail], settings: { mail: { labels: { a: 1 } } } }).execute('show')).result,
    ).toEqual({ labels: { a: 1 } });
    await expect(createApp([], { modules: [misspelt] }).execute('list')).rejects.toThrow('Did you mean password?');
  });
});

describe('config:publish', () => {
  test('copies files and folders, and replaces one only with --force', async () => {
    const project = createProject({ ...MODULE, 'cuecard.config.js': configWith('') });
    fs.chmodSync(path.join(project.dir, 'mail/stubs/mail.js'), 0o444);

    expect((await json(project, 'config:publish', '--tag=config')).copied).toEqual(['config/mail.js']);
    expect(fs.statSync(path.join(project.dir, 'config/mail.js')).mode & 0o200).toBeTruthy();
    project.write('config/mail.js', 'export default { retries: 9 };');

    expect(await project.run(['config:publish', 'mail'])).toEqual({
      code: 0,
      stdout: 'Copied templates/welcome/text.md\n',
      stderr: 'Kept config/mail.js, which differs. Use --force to replace it.\n',
    });
    expect((await json(project, 'settings')).retries).toBe(9);
    expect(await json(project, 'config:publish', '--force')).toEqual({
      copied: [],
      kept: [],
      replaced: ['config/mail.js'],
      unchanged: ['templates/welcome/text.md'],
    });
    expect((await project.run(['config:publish', '--tag=confg'])).stderr).toContain('Did you mean config?');
  });

  test('writes nothing if one file would leave the project', async () => {
    const module = MODULE['mail/module.js'].replace("to: 'templates'", "to: '../templates'");
    const project = createProject({ ...MODULE, 'mail/module.js': module, 'cuecard.config.js': configWith('') });

    expect((await project.run(['config:publish'])).stderr).toContain('outside the project');
    expect(project.exists('config')).toBe(false);
  });

  test('runs over HTTP, if it is exposed by its exact name', async () => {
    const project = createProject({
      ...MODULE,
      'cuecard.config.js': configWith("web: { commands: ['*', 'config:publish', 'runs:list'] }"),
    });
    const server = await project.serve();

    expect((await server.request('GET', '/commands')).body.commands.map(({ name }) => name)).toEqual([
      'config:publish',
      'settings',
    ]);
    expect((await server.begin('config:publish', { module: 'mail' })).status).toBe('completed');
    expect(project.read('templates/welcome/text.md')).toBe('Welcome');
  });
});
