import { describe, expect, test, vi } from 'vitest';
import { Command, defineModule, inject, provide, tag, text, token } from '../../src/index.ts';
import { command, createApp, flow } from '../support/app.ts';
import { createProject } from '../support/project.ts';

const namesIn = async (app) => (await app.execute('list --json')).result.commands.map(({ name }) => name);

describe('scopes', () => {
  const HOST = token('host');
  class Transport {
    host = inject(HOST);
  }
  class Mailer {
    transport = inject(Transport);
  }
  const mail = defineModule({
    name: 'mail',
    providers: [provide(HOST, { useValue: 'smtp' }), Transport],
    exports: [Mailer],
    commands: [command('mail:host', () => inject(Transport).host)],
  });
  const sending = command('send', () => inject(Mailer).transport.host);

  test('a command resolves in its own module, whoever calls it, and others get only the exports', async () => {
    const commands = [
      sending,
      command('peek', () => inject(Transport)),
      command('relay', (io) => io.call('mail:host')),
    ];
    const app = createApp(commands, { modules: [mail] });

    expect((await app.execute('send')).result).toBe('smtp');
    expect((await app.execute('relay')).result.result).toBe('smtp');
    expect((await app.execute('peek')).errorOutput).toContain(
      'Transport is private to the module mail. Add it to its exports.',
    );
  });

  test('exports reach only importers, unless those pass them on', async () => {
    const closed = createApp([sending], { modules: [defineModule({ name: 'news', imports: [mail] })] });
    expect((await closed.execute('send')).errorOutput).toContain("Add that module to the config's modules");
    expect((await closed.execute('mail:host')).result).toBe('smtp');

    for (const exported of [mail, Mailer]) {
      const app = createApp([sending], {
        modules: [defineModule({ name: 'news', imports: [mail], exports: [exported] })],
      });
      expect((await app.execute('send')).result).toBe('smtp');
    }
  });

  test('a class without a provider is shared between modules, unless its needs differ there', async () => {
    class Clock {}
    class Client {
      host = inject(HOST);
    }
    class Api {
      client = inject(Client);
    }
    const moduleFor = (name) =>
      defineModule({
        name,
        providers: [provide(HOST, { useValue: name })],
        commands: [command(name, () => [inject(Clock), inject(Api)])],
      });
    const app = createApp([], { modules: [moduleFor('east'), moduleFor('west')] });
    const [east, west, again] = [await app.execute('east'), await app.execute('west'), await app.execute('east')].map(
      ({ result }) => result,
    );

    expect(east[0]).toBe(west[0]);
    expect([east[1].client.host, west[1].client.host]).toEqual(['east', 'west']);
    expect(again[1]).toBe(east[1]);
  });

  test("a module sees the config's providers, and the tagged services of all", async () => {
    const CHECKS = tag('checks');
    const disk = defineModule({
      name: 'disk',
      providers: [provide(token('disk'), { useValue: 'disk', tags: [CHECKS] })],
    });
    const health = defineModule({
      name: 'health',
      commands: [command('health', () => [inject(HOST), ...inject(CHECKS)])],
    });
    const app = createApp([], { modules: [health, disk], providers: [provide(HOST, { useValue: 'own' })] });

    expect((await app.execute('health')).result).toEqual(['own', 'disk']);
  });

  test.each([
    [{ name: 'a', provider: [] }, 'Did you mean providers?'],
    [{ name: 'a b' }, 'starts with a letter'],
    [{ name: 'a', imports: [undefined] }, 'Do two files import each other?'],
    [{ name: 'a', exports: [token('port')] }, 'it exports port, but has no provider'],
    [{ name: 'a', providers: [{ useValue: 1 }] }, 'providers[0] is neither'],
    [{ name: 'a', routes: [{ method: 'GET', path: '/' }] }, '"handle" is missing'],
    [{ name: 'a', migrations: { '001-create'() {}, 20240102() {} } }, 'name each migration in words too'],
    [{ name: 'mail' }, 'two modules are called "mail"'],
  ])('%j is refused', async (module, message) => {
    await expect(createApp([], { modules: [mail, module] }).execute('list')).rejects.toThrow(message);
  });
});

describe('starting', () => {
  test('migrations run once for a database, then boot hooks once for a process, imports first, and not for help', async () => {
    const log = [];
    const NAME = token('name');
    const logging = (name, imports) =>
      defineModule({
        name,
        imports,
        providers: [provide(NAME, { useValue: name })],
        migrations: { create: () => log.push(`migrate ${inject(NAME)}`) },
        boot: async () => log.push(`boot ${inject(NAME)}`),
        listeners: {
          'command:finished': ({ command: finished }) => finished === 'work' && log.push(`heard ${inject(NAME)}`),
        },
      });
    const config = { modules: [logging('news', [logging('mail')])] };
    const app = createApp([command('work')], config);

    await app.execute('list');
    expect(log).toEqual([]);

    await Promise.all([app.execute('work'), app.execute('help')]);
    expect(log.splice(0)).toEqual([
      'migrate mail',
      'migrate news',
      'boot mail',
      'boot news',
      'heard mail',
      'heard news',
    ]);

    await app.execute('work');
    await createApp([command('work')], config).execute('work');
    expect(log).toEqual(['heard mail', 'heard news', 'boot mail', 'boot news', 'heard mail', 'heard news']);
  });

  test('a failure is named, stops the command, and is tried again', async () => {
    const [first, work] = [vi.fn(), vi.fn()];
    const second = vi.fn().mockRejectedValueOnce(new Error('No such table'));
    const app = createApp([command('work', work)], { modules: [{ name: 'mail', migrations: { first, second } }] });

    expect((await app.execute('work')).errorOutput).toBe(
      'The migration "second" of the module mail failed: No such table\n',
    );
    expect(work).not.toHaveBeenCalled();
    expect((await app.execute('runs:migrate')).result.migrations).toEqual(['mail/second']);
    expect(first).toHaveBeenCalledOnce();
  });

  test('a prompt for a shell script starts no module', async () => {
    const project = createProject({
      'cuecard.config.js': "export default { modules: [{ name: 'mail', boot: () => console.log('connected') }] };",
    });

    expect((await project.run(['prompt', 'text', 'Name'], 'Ada\n')).stdout).toBe('Ada\n');
  });

  test('a resumed run boots its modules too', async () => {
    const boot = vi.fn();
    const config = { modules: [{ name: 'mail', boot, commands: [flow('ask', { only: () => text('Name') })] }] };
    const { runId } = await createApp([], config).execute('ask');

    expect((await createApp([], config).resume(runId, { name: 'Ada' })).result).toBe('Ada');
    expect(boot).toHaveBeenCalledTimes(2);
  });

  test('of processes that start together, one migrates and the others wait for it', async () => {
    const project = createProject({
      'cuecard.config.js': `import fs from 'node:fs';
        fs.appendFileSync('started', 'x');
        // It lasts until all three processes are on their way to it, however slowly they start.
        async function slow() {
          do await new Promise((resolve) => setTimeout(resolve, 500));
          while (fs.readFileSync('started', 'utf8').length < 3);
          fs.appendFileSync('log', 'x');
        }
        export default {
          modules: [{ name: 'mail', migrations: { slow } }],
          commands: [{ signature: 'work', instance: (io) => io.line(fs.readFileSync('log', 'utf8')) }],
        };`,
    });
    const results = await Promise.all([1, 2, 3].map(() => project.run(['work'])));

    expect(results.map(({ stdout, stderr }) => stdout + stderr)).toEqual(['x\n', 'x\n', 'x\n']);
  });
});

test('an npm package is a module, with its paths relative to itself', async () => {
  const project = createProject({
    'cuecard.config.ts': "import mail from 'acme-mail'; export default { modules: [mail] };",
    'node_modules/acme-mail/package.json': '{ "name": "acme-mail", "type": "module", "exports": "./lib/module.js" }',
    'node_modules/acme-mail/lib/mailer.js': "export class Mailer { host = 'smtp'; }",
    'node_modules/acme-mail/lib/module.js': `import { defineModule } from 'cuecard';
      import { Mailer } from './mailer.js';
      export default defineModule({ name: 'mail', providers: [Mailer], commands: ['./commands'] });`,
    'node_modules/acme-mail/lib/commands/mail/host.js': `import { defineCommand, inject } from 'cuecard';
      import { Mailer } from '../../mailer.js';
      export default defineCommand({
        description: 'Show the host',
        arguments: { name: { required: false, complete: () => [inject(Mailer).host] } },
        handle: (io) => io.line(inject(Mailer).host),
      });`,
  });

  expect((await project.run(['mail', 'host'])).stdout).toBe('smtp\n');
  expect((await project.run(['list'])).stdout).toMatch(/mail:host +Show the host/);
});

describe('a command declared in the config', () => {
  const GREETING = token('greeting');
  const providers = [provide(GREETING, { useFactory: async () => 'Hei' })];
  class Greeter {
    greeting = inject(GREETING);
    handle(io) {
      return `${this.greeting} ${io.argument('name')}`;
    }
  }
  class Greet extends Command({ signature: 'own' }) {
    handle() {
      return `Hei ${this.argument('name')}`;
    }
  }

  test.each([
    ['class', { class: Greeter }],
    ['command class', { class: Greet }],
    ['instance', { instance: { handle: (io) => `Hei ${io.argument('name')}` } }],
    ['factory', { factory: () => new Greeter() }],
    [
      'factory of a function',
      {
        factory:
          async (greeting = inject(GREETING)) =>
          (io) =>
            `${greeting} ${io.argument('name')}`,
      },
    ],
    ['service', { service: Greeter }],
  ])('runs with a %s', async (_, source) => {
    const app = createApp(
      [{ signature: 'greet {name : Who}', description: 'Say hello', help: 'Be kind.', ...source }],
      { providers },
    );

    expect((await app.execute('help greet')).output).toMatch(/Say hello.*Who.*Be kind/s);
    expect((await app.execute('greet Ada')).result).toBe('Hei Ada');
  });

  test('is refused if its handler is none, or belongs to another run', async () => {
    const app = createApp([
      { signature: 'a', instance: {} },
      { signature: 'b {name}', service: Greet },
    ]);

    expect((await app.execute('a')).errorOutput).toContain('neither a function nor an object with handle()');
    expect((await app.execute('b x')).errorOutput).toContain('extends Command');
  });
});

describe('overrides and tags', () => {
  const installer = (name) =>
    defineModule({
      name,
      tags: [name],
      commands: [
        command({ signature: 'setup', options: { dry: { type: 'boolean', global: true } } }),
        command('setup:files', (io) => [name, io.option('dry')]),
        command(`${name}:all`, async (io) => (await io.call('setup:files')).result),
      ],
    });
  const modules = [installer('mail'), installer('shop')];
  const overrides = {
    'mail/setup': { name: 'mail:setup', hidden: true },
    'mail/setup:files': { name: 'post:files', aliases: ['pf'], description: 'Copy them' },
    'runs:resume': { name: 'continue' },
    completion: { hidden: true },
  };

  test('rename, alias, hide and describe, and leave code and inherited options working', async () => {
    const app = createApp([flow('ask', { only: () => text('Name') })], { modules, overrides });
    const list = await app.execute('list');

    expect(list.errorOutput).toBe('');
    expect(list.output).toMatch(/post:files.*Copy them/);
    expect(list.output).not.toMatch(/mail:setup|completion|runs:resume/);
    for (const line of ['post:files --dry', 'post files --dry', 'pf --dry'])
      expect((await app.execute(line)).result).toEqual(['mail', true]);
    expect((await app.execute('help pf')).output).toContain('--dry');
    expect((await app.execute('setup:files')).result).toEqual(['shop', false]);
    expect((await app.execute('mail:all')).result).toEqual(['mail', false]);

    const { runId, errorOutput } = await app.execute('ask');
    expect(errorOutput).toContain(`acme continue ${runId}`);
    expect((await app.execute(['continue', runId, '--answer', 'name=Ada'])).result).toBe('Ada');
  });

  test('a run that waits survives the renaming of its command', async () => {
    const commands = [flow('ask', { only: () => text('Name') })];
    const { runId } = await createApp(commands).execute('ask');
    const renamed = createApp(commands, { overrides: { ask: { name: 'inquire' } } });

    expect((await renamed.execute('ask')).exitCode).toBe(2);
    expect((await renamed.resume(runId, { name: 'Ada' })).result).toBe('Ada');
  });

  test('tags make several consoles of one project', async () => {
    const commands = [
      command({ signature: 'report', tags: ['staff'] }, (io) => io.call('wipe')),
      command({ signature: 'wipe', tags: ['staff', 'risky'] }, () => 'wiped'),
      command('plain'),
    ];
    const staff = createApp(commands, {
      modules: [installer('mail')],
      tags: { only: ['staff', 'mail'], except: ['risky'] },
    });

    expect(await namesIn(staff)).toEqual(expect.arrayContaining(['list', 'mail:all', 'report']));
    for (const name of ['wipe', 'plain']) {
      expect(await namesIn(staff)).not.toContain(name);
      expect((await staff.execute(name)).exitCode).toBe(2);
    }
    expect((await staff.execute('report')).result.result).toBe('wiped');
  });

  test('one that matches nothing is warned of, with the nearest', async () => {
    const app = createApp([command({ signature: 'report', tags: ['staff'] })], {
      overrides: { reprot: {} },
      tags: { except: ['staf'] },
    });

    expect((await app.execute('list')).errorOutput).toMatch(
      /overrides matches no command. Did you mean report\?\n.*Did you mean staff\?/,
    );
  });
});
