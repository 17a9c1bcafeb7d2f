import { once } from 'node:events';
import fs from 'node:fs';
import { request } from 'node:http';
import path from 'node:path';
import { describe, expect, test } from 'vitest';
import { describeOnBoth } from '../support/databases.ts';
import { descendantsOf, expectEnded, withChildren } from '../support/processes.ts';
import { apiClient, createProject, drive } from '../support/project.ts';
import { plain, startWorking, stepping } from './child-commands.ts';
import { send } from './support.ts';

const saying = (word) => plain(`return { word: '${word}' };`);
const asking = (word) => plain(`return { name: await text('Name'), word: '${word}' };`);
const importing = (specifier) => `import { word } from '${specifier}';\n${plain('return { word };')}`;
const configOf = (rest = '', before = '') =>
  `${before}\nexport default { name: 'acme', web: { commands: ['*'] }, ${rest} };`;

const watch = async (project, flags = [], options = {}) =>
  withChildren(await project.serve(0, ['--watch', ...flags], options));
const wordOf = async (server, command = 'say') => (await server.begin(command)).result.word;
const namesOn = async (server) => (await server.request('GET', '/commands')).body.commands.map(({ name }) => name);
const stateOf = async (server) => (await server.request('GET', '/watch')).body;

describe('the very next request is served by', () => {
  test('an edited, a new and a removed command, in a folder that was not there at the start', async () => {
    const project = createProject();
    const server = await watch(project);

    project.write('commands/say.js', saying('one'));
    expect(await wordOf(server)).toBe('one');
    project.write('commands/say.js', saying('two'));
    project.write('commands/db/seed.ts', saying('seeded'));
    expect([await wordOf(server), await wordOf(server, 'db:seed')]).toEqual(['two', 'seeded']);
    project.remove('commands/say.js');
    expect(await namesOn(server)).toEqual(['db:seed']);

    await expect.poll(() => server.printed.stdout).toContain('Reloaded for commands/say.js\n');
    expect(server.printed.stdout.match(/Serving/g)).toHaveLength(1);
  });

  test("the fix of an alias in a folder's own tsconfig, and a file that was missing", async () => {
    const aliased = (name) => JSON.stringify({ compilerOptions: { paths: { [name]: ['./*'] } } });
    const project = createProject({
      'commands/say.ts': importing('../lib/index.ts'),
      'lib/index.ts': "export * from '@/word';",
      'lib/word.ts': "export const word = 'one';",
      'lib/tsconfig.json': aliased('~/*'),
    });
    const server = await watch(project);
    expect((await stateOf(server)).status).not.toBe('ok');

    project.write('lib/tsconfig.json', aliased('@/*'));
    expect(await wordOf(server)).toBe('one');
    project.write('lib/index.ts', "export * from '@/later';");
    expect((await stateOf(server)).status).not.toBe('ok');
    project.write('lib/later.ts', "export const word = 'two';");
    expect(await wordOf(server)).toBe('two');
  });

  test('a file that a command imports, also when an editor saves it by renaming', async () => {
    const project = createProject({
      'commands/say.js': importing('../lib/word.js'),
      'lib/word.js': "export const word = 'one';",
    });
    const server = await watch(project);
    expect(await wordOf(server)).toBe('one');

    for (const word of ['two', 'six']) {
      project.write('lib/.word.js.swp', `export const word = '${word}';`);
      fs.renameSync(path.join(project.dir, 'lib/.word.js.swp'), path.join(project.dir, 'lib/word.js'));
      expect(await wordOf(server)).toBe(word);
    }
  });

  test('the config, what overrides it, a lazy command and a module', async () => {
    const project = createProject({
      'cuecard.config.js': configOf(),
      'lazy.js': saying('one'),
      'mail/module.js':
        "import { defineModule } from 'cuecard'; export default defineModule({ name: 'mail', commands: ['./tasks'] });",
      'mail/tasks/send.js': saying('sent'),
    });
    const server = await watch(project);

    const parts = "commands: [{ signature: 'say', load: () => import('./lazy.js') }], modules: [mail]";
    project.write('cuecard.config.js', configOf(parts, "import mail from './mail/module.js';"));
    expect([await wordOf(server), await wordOf(server, 'send')]).toEqual(['one', 'sent']);
    project.write('lazy.js', saying('two'));
    expect(await wordOf(server)).toBe('two');
    project.write('mail/tasks/send.js', saying('posted'));
    expect(await wordOf(server, 'send')).toBe('posted');
    project.write('cuecard.config.local.js', "export default { web: { commands: ['send'] } };");
    expect(await namesOn(server)).toEqual(['send']);
  });

  test('the dotenv files, which the real environment still overrides', async () => {
    const project = createProject(
      {
        '.env': 'WORD=one\nFIXED=file',
        'commands/say.js': plain("return { word: process.env.WORD + ' ' + process.env.FIXED };"),
      },
      { FIXED: 'shell' },
    );
    const server = await watch(project);

    project.write('.env', 'WORD=two\nFIXED=file');
    expect(await wordOf(server)).toBe('two shell');
    project.write('.env.local', 'WORD=three');
    expect(await wordOf(server)).toBe('three shell');
  });

  test('a class whose methods are commands', async () => {
    const classOf = (method) => `export class Tools { ${method}() { return 1; } }`;
    const project = createProject({
      'cuecard.config.js': configOf("commands: [reflect('./tools.js')]", "import { reflect } from 'cuecard/reflect';"),
      'tools.js': classOf('saw'),
    });
    const server = await watch(project);

    project.write('tools.js', classOf('drill'));
    expect(await namesOn(server)).toEqual(['tools:drill']);
  });

  test('the edited executable of a program that has its own', async () => {
    const programOf = (word) => `import { Application, defineCommand } from 'cuecard';
      const say = defineCommand({ signature: 'say', handle: () => ({ word: '${word}' }) });
      await new Application({ commands: [say], web: { commands: ['*'] } }).run();`;
    const project = createProject({ 'main.js': programOf('one') });
    const server = await watch(drive(project.dir, project.env, 'main.js'));

    project.write('main.js', 'const a = 1;\nconst = 2;');
    expect(await stateOf(server)).toMatchObject({ status: 'outdated', problems: [{ place: 'main.js:2' }] });
    project.write('main.js', programOf('two'));
    expect(await wordOf(server)).toBe('two');
  });
});

test('nothing is reloaded for installed packages, the database, or what commands write', async () => {
  const write = "fs.writeFileSync('report.js', 'export {}'); fs.writeFileSync('commands/notes.txt', 'Hi');";
  const project = createProject({
    'commands/say.js': `import '../node_modules/tool/index.js';\n${plain(write)}`,
    'node_modules/tool/index.js': '',
  });
  const server = await watch(project);
  const { version } = await stateOf(server);

  expect((await server.begin('say')).status).toBe('completed');
  project.write('node_modules/tool/index.js', '// Upgraded');

  expect((await stateOf(server)).version).toBe(version);
});

test('no request fails while the code changes again and again, and every start counts once', async () => {
  const project = createProject({ 'commands/say.js': saying('0') });
  const server = await watch(project);
  const statuses = [];
  let isEditing = true;

  const clients = [1, 2, 3].map(async () => {
    while (isEditing) statuses.push((await server.begin('say')).status);
  });
  for (let edit = 1; edit <= 4; edit++) {
    project.write('commands/say.js', saying(`half ${edit}`));
    await server.request('GET', '/health');
    project.write('commands/say.js', saying(edit));
    expect(await wordOf(server)).toBe(String(edit));
  }
  isEditing = false;
  await Promise.all(clients);

  expect(new Set(statuses)).toEqual(new Set(['completed']));
  expect((await server.request('GET', '/history/days')).body.days.reduce((sum, { runs }) => sum + runs, 0)).toBe(
    statuses.length + 4,
  );
});

describeOnBoth('runs during a reload', ({ env }) => {
  describe.each([[[]], [['--workers=2']]])('with %j', (flags) => {
    test('a waiting run goes on with the new code, and a working step ends with the old, however long it takes', async () => {
      const project = createProject(
        {
          'cuecard.config.js': configOf('runs: { graceTime: 1 }'),
          'commands/ask.js': asking('old'),
          'commands/work.js': stepping(),
        },
        env(),
      );
      const server = await watch(project, flags);
      const waiting = await server.begin('ask');
      const working = await startWorking(project, server, 'work');

      project.write('commands/ask.js', asking('new'));
      project.write('commands/work.js', stepping().replace("'first '", "'1 '").replace("'second '", "'2 '"));
      expect((await server.answer(waiting, 'Ada')).result).toEqual({ name: 'Ada', word: 'new' });
      expect((await server.record(working.id)).status).toBe('running');

      project.write('go', '');
      expect((await server.settled(working.id)).status).toBe('completed');
      expect(project.read('log')).toBe('first 2 ');
      await expectEnded([working.pid]);
      expect(server.printed.stderr).toBe('');
    });
  });
});

describe('runs during a reload', () => {
  test.each([[[]], [['--workers=1']]])(
    'with %j, a run whose command is broken stays queued until the fix',
    async (flags) => {
      const project = createProject({
        'commands/work.js': stepping(),
        'commands/say.js': saying('one'),
        'commands/queue.js': plain("return startRun('say');"),
      });
      const server = await watch(project, flags);
      const { id, pid } = await startWorking(project, server, 'work');

      project.write('commands/work.js', 'export default {');
      expect((await stateOf(server)).status).toBe('broken');
      project.write('go', '');
      await expectEnded([pid]);
      // The queue is worked in order, so the broken run has had its turn once a later one has ended.
      const { result } = await server.begin('queue');
      expect((await server.settled(result.id)).status).toBe('completed');
      expect((await server.record(id)).status).toBe('queued');

      project.write('commands/work.js', stepping());
      expect((await server.settled(id)).status).toBe('completed');
      expect(project.read('log')).toBe('first second ');
    },
  );

  test('a step that works with the old code can be cancelled', async () => {
    const project = createProject({ 'commands/work.js': stepping() });
    const server = await watch(project);
    const { id, pid } = await startWorking(project, server, 'work');

    project.write('commands/say.js', saying('one'));
    expect(await wordOf(server)).toBe('one');

    expect((await server.request('POST', `/runs/${id}/cancel`)).status).toBe(200);
    expect((await server.settled(id)).status).toBe('cancelled');
    await expectEnded([pid]);
  });

  test('a busy loop does not hold up the reload', async () => {
    const spin = plain("fs.writeFileSync('pid', String(process.pid)); while (!fs.existsSync('go'));");
    const project = createProject({ 'commands/spin.js': spin });
    const server = await watch(project);
    const started = server.post('spin');
    await expect.poll(() => project.read('pid')).not.toBe('');

    project.write('commands/say.js', saying('one'));
    expect(await wordOf(server)).toBe('one');
    project.write('go', '');

    expect((await server.settled((await started).id)).status).toBe('completed');
  });
});

describe('code that cannot be loaded', () => {
  const BROKEN = 'const one = 1;\nconst two = 2;\nconst = 3;\n';

  test.each([
    ['commands/say.js', 'broken', 'commands/say.js:3'],
    ['commands/typed.ts', 'broken', 'commands/typed.ts:3:6'],
    ['lib/word.js', 'broken', 'lib/word.js:3'],
    ['lib/typed.ts', 'broken', 'lib/typed.ts:3:6'],
    ['lazy.js', 'broken', 'lazy.js:3'],
    ['cuecard.config.js', 'outdated', 'cuecard.config.js:3'],
    ['settings.js', 'outdated', 'settings.js:3'],
    ['cuecard.config.local.ts', 'outdated', 'cuecard.config.local.ts:3:6'],
  ])('in %s is told with its line, until it is fixed', async (file, status, place) => {
    const lazy = "commands: ['./commands', { signature: 'lazy {x?}', load: () => import('./lazy.js') }]";
    const files = {
      'cuecard.config.js': configOf(lazy, "import './settings.js';"),
      'cuecard.config.local.ts': 'export default {};',
      'settings.js': '',
      'lazy.js': saying('lazy'),
      'commands/say.js': importing('../lib/word.js'),
      'commands/typed.ts': importing('../lib/typed.ts'),
      'commands/other.js': saying('other'),
      'lib/word.js': "export const word = 'one';",
      'lib/typed.ts': "export const word: string = 'one';",
    };
    const project = createProject(files);
    const server = await watch(project);

    project.write(file, BROKEN);
    await expect
      .poll(() => stateOf(server))
      .toMatchObject({
        status,
        problems: [{ place, excerpt: expect.stringContaining('> 3 | const = 3;') }],
      });
    await expect.poll(() => server.printed.stderr).toContain(`At ${place}\n`);
    expect(await wordOf(server, 'other')).toBe('other');

    project.write(file, files[file]);
    expect(await stateOf(server)).toMatchObject({ status: 'ok', problems: [] });
    expect([await wordOf(server), await wordOf(server, 'typed')]).toEqual(['one', 'one']);
  });

  test('a throw at import has its line, and an import that is missing is noticed when it appears', async () => {
    const project = createProject({
      'commands/say.js': importing('../lib/word.js'),
      'commands/throw.js': "\nthrow new Error('Not now');",
    });
    const server = await watch(project);

    await expect
      .poll(() => stateOf(server))
      .toMatchObject({
        problems: [
          { message: expect.stringContaining('commands/say.js cannot be loaded: Cannot find module') },
          { message: 'commands/throw.js cannot be loaded: Not now', place: 'commands/throw.js:2:7' },
        ],
      });
    project.write('lib/word.js', "export const word = 'here';");
    expect(await wordOf(server)).toBe('here');
  });

  test('a config that is broken at the start is shown only through the printed link, and served once fixed', async () => {
    const project = createProject({ 'cuecard.config.ts': BROKEN, 'commands/say.js': saying('one') });
    const { printed } = withChildren(project.start(['web:serve', '--port=0', '--watch']));
    await expect.poll(() => printed.stdout).toMatch(/See the error at \S+\n/);
    const link = new URL(printed.stdout.match(/http:\S+/)[0]);
    const server = apiClient(link.origin, project.env.CUECARD_TOKEN);
    const pageAt = async (url) => (await fetch(url, { headers: { accept: 'text/html' } })).text();

    expect(printed.stderr).toContain('At cuecard.config.ts:3:6\n');
    expect(await pageAt(link)).toContain('cuecard.config.ts:3:6');
    for (const url of [link.origin, `${link.origin}/sign-in?code=guess`]) {
      expect(await pageAt(url)).toContain('The application cannot start');
      expect(await pageAt(url)).not.toContain('cuecard.config');
    }
    expect(await server.request('GET', '/health')).toMatchObject({
      status: 503,
      body: { error: { code: 'config_invalid' } },
    });

    project.write('cuecard.config.ts', configOf());
    expect(await wordOf(server)).toBe('one');
  });

  test('a module that listens on a port of its own gets it from the old server', async () => {
    const boot = `async boot() {
      const server = net.createServer().unref();
      await once(server.listen(Number(fs.readFileSync('port', 'utf8')), '127.0.0.1'), 'listening');
      fs.writeFileSync('port', String(server.address().port));
    }`;
    const imports = "import fs from 'node:fs'; import net from 'node:net'; import { once } from 'node:events';";
    const project = createProject({
      port: '0',
      'cuecard.config.js': configOf(`modules: [{ name: 'smtp', ${boot} }]`, imports),
    });
    const server = await watch(project);

    project.write('commands/say.js', saying('one'));
    expect(await wordOf(server)).toBe('one');
  });
});

describe('the processes', () => {
  test("the server sees the client's address and host", async () => {
    const route =
      "{ method: 'POST', path: '/echo', public: true, handle: async (request) => ({ size: (await request.text()).length }) }";
    const config = `export default { web: { log: 'json' }, modules: [{ name: 'own', routes: [${route}] }] };`;
    const server = await watch(createProject({ 'cuecard.config.js': config }));
    const options = { method: 'POST', localAddress: '127.0.0.2', headers: { 'x-cuecard-peer': 'guess 192.0.2.1' } };

    const [response] = await once(
      request(`${server.url}/api/modules/own/echo`, options).end('x'.repeat(300_000)),
      'response',
    );
    expect(JSON.parse(Buffer.concat(await response.toArray()).toString())).toEqual({ size: 300_000 });
    await expect.poll(() => server.printed.stderr).toContain('"address":"127.0.0.2"');
    expect((await send(server, 'GET', '/api/health', { host: 'elsewhere.test' })).status).toBe(403);
  });

  test('a server that dies is replaced', async () => {
    const project = createProject({ 'commands/ask.js': asking('one') });
    const server = await watch(project);
    const waiting = await server.begin('ask');
    const [pid] = descendantsOf(server.child.pid);

    process.kill(pid, 'SIGKILL');

    expect((await server.answer(await server.record(waiting.id), 'Ada')).status).toBe('completed');
    expect(server.printed.stderr).toBe(`The server's process ${pid} was ended by SIGKILL. Another takes its place.\n`);
  });

  test.each([[[]], [['--workers=1']]])('with %j, Ctrl-C gives a step of the old code the grace time', async (flags) => {
    const project = createProject({
      'cuecard.config.js': configOf('runs: { graceTime: 200 }'),
      'commands/work.js': stepping(),
    });
    const server = await watch(project, flags, { detached: true });
    await startWorking(project, server, 'work');
    project.write('commands/say.js', saying('one'));
    expect(await wordOf(server)).toBe('one');
    const children = descendantsOf(server.child.pid);

    process.kill(-server.child.pid, 'SIGINT');

    expect(await server.finished).toMatchObject({ code: 0, stderr: '' });
    expect((await project.runs()).map(({ status }) => status)).toEqual(['completed', 'interrupted']);
    await expectEnded(children);
  });

  test('a killed watcher leaves neither its server nor its workers behind', async () => {
    const server = await watch(createProject({ 'commands/say.js': saying('one') }), ['--workers=2']);
    const children = descendantsOf(server.child.pid);
    expect(children).toHaveLength(3);

    await server.kill('SIGKILL');

    await expectEnded(children);
  });
});
