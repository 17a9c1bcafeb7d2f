import { describe, expect, test } from 'vitest';
import { Application } from '../../src/index.ts';
import { command, createApp } from '../support/app.ts';
import { createProject } from '../support/project.ts';

/** A command file that notes its import, and prints its own name with its input. */
const file = (label, definition = {}, prelude = '') => `
  import fs from 'node:fs';
  import { defineCommand } from 'cuecard';
  ${prelude}
  fs.appendFileSync('imports', '${label}\\n');
  export default defineCommand({
    ...${typeof definition === 'string' ? definition : JSON.stringify(definition)},
    handle: (io) => io.line('${label} ' + JSON.stringify({ ...io.arguments(), ...io.options() })),
  });`;

const TREE = {
  'commands/db.js': file('db', {
    description: 'Database status',
    options: { connection: { default: 'main', global: true }, own: {} },
  }),
  'commands/db/seed.js': file('seed', { signature: '{table?}', aliases: ['sow'] }),
  'commands/db/schema/dump/index.js': file('dump'),
  'commands/deploy/start.js': file('start'),
  'commands/deploy/secret.js': file('secret', { hidden: true }),
  'commands/misc.js': file('mail', { signature: 'mail:send {--config=}' }),
  'commands/_helper.js': 'throw new Error("ignored");',
  'commands/misc.test.js': 'throw new Error("ignored");',
  'commands/util.js': 'export const helper = 1;',
};

describe('a commands folder', () => {
  test('names commands by path and signature, in any depth, with colons or spaces', async () => {
    const project = createProject(TREE);
    const cases = [
      ['db', 'db {"connection":"main"}'],
      ['db:seed users', 'seed {"table":"users","connection":"main"}'],
      ['db seed --connection x', 'seed {"connection":"x"}'],
      ['-v db --connection seed seed', 'seed {"connection":"seed"}'],
      ['db schema:dump', 'dump {"connection":"main"}'],
      ['sow', 'seed {"connection":"main"}'],
      ['mail send --config=own', 'mail {"config":"own"}'],
      ['deploy:secret', 'secret {}'],
      ['de:s', 'start {}'],
      ['db se', 'seed {"connection":"main"}'],
    ];

    for (const [line, expected] of cases) {
      expect(await project.run(line.split(' ')), line).toEqual({ code: 0, stdout: `${expected}\n`, stderr: '' });
    }
  });

  test.each([
    ['d:s', '"d:s" could be db:seed or deploy:start.'],
    ['db:sede', 'There is no command "db:sede". Did you mean db:seed?'],
    ['db sede', 'Did you mean db:seed?'],
    ['db seed --own=x', 'There is no option "--own".'],
    ['toString', 'There is no command "toString".'],
    ['../cuecard.config', 'There is no command'],
  ])('%s is a usage error', async (line, message) => {
    expect(await createProject(TREE).run(line.split(' '))).toEqual({
      code: 2,
      stdout: '',
      stderr: expect.stringContaining(message),
    });
  });

  test('a group without a handler shows its children, and not the hidden ones', async () => {
    const { code, stdout } = await createProject(TREE).run(['deploy']);

    expect(code).toBe(0);
    expect(stdout).toContain('deploy:start');
    expect(stdout).not.toMatch(/secret|db:seed/);
  });

  test('running a command imports only its file, and listing imports only what changed', async () => {
    const described = file('start', '{ description }', "import { description } from '../../shared.js';");
    const project = createProject({
      ...TREE,
      'commands/deploy/start.js': described,
      'shared.js': "export const description = 'First';",
    });
    const importsOf = async (...args) => {
      project.write('imports', '');
      const { stdout } = await project.run(args);
      return { imports: project.read('imports').split('\n').filter(Boolean), stdout };
    };

    expect((await importsOf('deploy', 'start')).imports).toEqual(['start']);
    expect((await importsOf('list')).imports).toHaveLength(6);
    expect(await importsOf('list')).toEqual({ imports: [], stdout: expect.stringContaining('First') });
    expect(await importsOf('help', 'sow')).toEqual({ imports: [], stdout: expect.stringContaining('--connection') });
    expect((await importsOf('mail:send')).imports).toEqual(['mail']);

    project.write('shared.js', "export const description = 'Later';");
    project.write('commands/added.js', file('added'));
    project.remove('commands/misc.js');
    const refreshed = await importsOf('list');
    expect(refreshed).toEqual({ imports: ['added', 'start'], stdout: expect.stringContaining('Later') });
    expect(refreshed.stdout).not.toContain('mail:send');

    project.write('.cuecard/commands.json', '{"half');
    expect((await importsOf('list')).stdout).toBe(refreshed.stdout);
  });

  test('a broken file is reported, and takes no other down', async () => {
    const project = createProject({
      ...TREE,
      'commands/db.js': 'export default {{',
      'commands/named.js':
        "import { defineCommand } from 'cuecard'; export const named = defineCommand({ handle() {} });",
      'commands/twin.js': file('twin', { signature: 'db:seed' }),
    });

    expect(await project.run(['db', 'seed'])).toEqual({ code: 0, stdout: 'seed {}\n', stderr: '' });
    expect(await project.run(['mail:send'])).toMatchObject({ code: 0, stderr: '' });
    expect(await project.run(['db'])).toMatchObject({
      code: 1,
      stderr: expect.stringContaining('commands/db.js cannot be loaded'),
    });

    const listed = await project.run(['list']);
    expect(listed).toMatchObject({ code: 0, stdout: expect.stringContaining('deploy:start') });
    expect(listed.stderr.trim().split('\n')).toEqual([
      expect.stringContaining('commands/db.js cannot be loaded'),
      expect.stringContaining('exports the command named by name'),
      expect.stringContaining('"db:seed" is used by both commands/db/seed.js and commands/twin.js'),
    ]);
  });

  test("a user's command wins over a built-in", async () => {
    expect(
      (await createProject({ 'commands/mine.js': file('mine', { signature: 'list' }) }).run(['list'])).stdout,
    ).toBe('mine {}\n');
  });

  test('commands:debug shows where each command is from, and what it costs', async () => {
    const slow = file('slow', {}, 'await new Promise((resolve) => setTimeout(resolve, 5));');
    const config =
      "import { defineCommand } from 'cuecard'; export default { commands: ['commands', defineCommand({ signature: 'inline', handle() {} })] };";
    const project = createProject({ 'commands/slow.js': slow, 'cuecard.config.js': config });

    expect(JSON.parse((await project.run(['commands:debug', '--json'])).stdout)).toMatchObject([
      { name: 'inline', origin: 'config: commands[1]', lazy: false, importMilliseconds: null },
      { name: 'slow', origin: 'commands/slow.js', lazy: true, importMilliseconds: expect.any(Number) },
    ]);
    expect((await project.run(['commands:debug'])).stdout).toMatch(
      /slow +\| commands\/slow.js +\| file +\| yes +\| +\d+\.\d/,
    );
  });
});

describe('the config', () => {
  test('is found from a folder below it, or by --config, with paths relative to it', async () => {
    const other = {
      'other/app.mjs': "export default { commands: ['./tasks'] };",
      'other/tasks/hello.js': file('hello'),
    };
    const project = createProject({ ...TREE, ...other });

    expect((await project.run(['deploy:start'], '', { cwd: `${project.dir}/other/tasks` })).code).toBe(0);
    expect((await project.run(['--config', 'other/app.mjs', 'hello'])).stdout).toBe('hello {}\n');
    expect((await project.run(['hello', '--config=other/app.mjs'])).stdout).toBe('hello {}\n');
    expect(await project.run(['--config', 'none.js'])).toMatchObject({
      code: 2,
      stderr: 'There is no config file at none.js.\n',
    });
  });

  test("of a program's own executable has paths relative to that file", async () => {
    const program =
      "import { Application } from 'cuecard'; await new Application({ commands: ['../commands'] }).run();";
    const project = createProject({ ...TREE, 'bin/acme.js': program });

    expect(await project.launch(process.execPath, ['bin/acme.js', 'sow']).finished).toMatchObject({
      code: 0,
      stderr: '',
    });
    expect((await project.launch(process.execPath, ['bin/acme.js', 'nothing']).finished).code).toBe(2);
  });

  test.each([
    [{ comands: [] }, 'there is no key "comands". Did you mean commands?'],
    [{ web: { commands: '*' } }, 'in web, "commands" must be a list.'],
    [{ listeners: { 'command:finish': () => {} } }, 'Did you mean command:finished?'],
    [{ styles: { fire: { fg: 'orange' } } }, '"orange" is not a colour.'],
    [{ runs: { expireAfter: 'a week' } }, 'runs.expireAfter is "a week".'],
    [{ commands: [{ signature: 'a', handle() {} }] }, 'For one with handle(), use defineCommand().'],
    [{ commands: [42] }, 'commands[0] must be a folder, a command'],
  ])('%j is refused', async (config, message) => {
    await expect(new Application(config).execute('list')).rejects.toThrow(message);
  });

  test('lazy entries, factories and loaders are listed unloaded, and loaded once to run', async () => {
    const loaded = [];
    const load = (name, signature) => () => loaded.push(name) && Promise.resolve({ default: command(signature) });
    const app = createApp([
      { signature: 'report | Monthly report', aliases: ['r'], load: load('report', 'original {month}') },
      { 'cache:clear': load('cache', '{--all}') },
      {
        listCommands: () => ['plug:a', { signature: 'plug:b {x}', description: 'Plugged in' }],
        loadCommand: (name) => load(name, '{x}')(),
      },
    ]);

    expect((await app.execute('list')).output).toMatch(
      /report +Monthly report[\s\S]*cache:clear[\s\S]*plug:a[\s\S]*plug:b +Plugged in/,
    );
    expect((await app.execute('help plug:b')).output).toContain('acme plug:b <x>');
    expect(loaded).toEqual([]);

    const results = [];
    for (const line of ['r May', 'report June', 'cache clear --all', 'plug:b 1'])
      results.push((await app.execute(line)).result);
    expect(results).toEqual([{ month: 'May' }, { month: 'June' }, { all: true }, { x: '1' }]);
    expect(loaded).toEqual(['report', 'cache', 'plug:b']);
  });

  test('a loader that fails takes no other command down', async () => {
    const app = createApp([
      { listCommands: () => Promise.reject(new Error('Offline')), loadCommand() {} },
      command('fine'),
    ]);

    expect((await app.execute('fine')).exitCode).toBe(0);
    expect((await app.execute('list')).errorOutput).toContain('cannot list its commands: Offline');
  });

  test("the application's options reach every command, and the commands that it calls", async () => {
    const app = createApp([command('inner'), command('outer', (io) => io.call('inner'))], {
      options: { env: { default: 'dev' } },
    });

    expect((await app.execute('--env prod outer')).result.result).toEqual({ env: 'prod' });
  });

  test('a default command runs when none is named', async () => {
    const app = createApp([command('serve {--port=80}'), command('other')], { defaultCommand: 'serve' });

    expect([(await app.execute([])).result, (await app.execute('--port 81')).result]).toEqual([
      { port: '80' },
      { port: '81' },
    ]);
    expect((await app.execute('--help')).output).toContain('other');
    expect((await app.execute('othr')).exitCode).toBe(2);
  });

  test('a single-command program takes every word as input', async () => {
    const app = createApp(undefined, { command: command('{words*} {--loud}') });

    expect((await app.execute('help list --loud')).result).toEqual({ words: ['help', 'list'], loud: true });
    expect((await app.execute('--help')).output).toContain('  acme [options] <words>...\n');
    expect((await app.execute('')).errorOutput).toBe('Missing <words>.\nSee the usage with: acme --help\n');
  });
});

test('app.find() describes a command by name or alias, and execute() takes no abbreviation', async () => {
  const app = createApp([command({ signature: 'db:seed {table}', aliases: ['sow'] })]);

  expect(await app.find('sow')).toMatchObject({ name: 'db:seed', arguments: [{ name: 'table', required: true }] });
  expect([await app.find('db seed'), await app.find('d:s')]).toEqual([await app.find('db:seed'), undefined]);
  expect((await app.execute('d:s users')).exitCode).toBe(2);
});
