// Which commands a bundle has, and when it evaluates them.
import fs from 'node:fs';
import path from 'node:path';
import { beforeAll, describe, expect, test } from 'vitest';
import { createProject, whenSuiteIsDone } from '../support/project.ts';
import { bundled, command, filesIn, printed, textIn } from './support.ts';

const loud = (name) => `console.error('evaluated ${name}');`;

describe('an application with commands from everywhere', () => {
  const whenDone = whenSuiteIsDone();
  let project: ReturnType<typeof createProject>;
  let bundle: Awaited<ReturnType<typeof bundled>>;

  beforeAll(async () => {
    const files = {
      'cuecard.config.ts': `
        import { defineConfig } from 'cuecard';
        import mail from 'mail-module';
        export default defineConfig({
          version: '2.0.0',
          commands: [
            './commands',
            { signature: 'report', load: () => import('./lazy/report.ts') },
            { listCommands: () => ['plugin:a'], loadCommand: (name) => import(\`./plugins/\${name.split(':')[1]}.js\`) },
          ],
          modules: [mail],
          overrides: { 'mail/send': { name: 'mail:send' }, greet: { aliases: ['hi'] } },
          tags: { except: ['risky'] },
        });`,
      'commands/greet.ts': command(
        "signature: '{name} {--yell}'",
        "io.line('Hello ' + io.argument('name'))",
        loud('greet'),
      ),
      'commands/db.ts': command('options: { pool: { global: true } }', '', loud('db')),
      'commands/db/seed.ts': command('', "io.line('pool ' + io.option('pool')); await io.call('wipe')"),
      'commands/misplaced.ts': command("signature: 'elsewhere'", "io.line('found')", loud('elsewhere')),
      'commands/wipe.ts': command("tags: ['risky']", "io.line('wiped')"),
      'commands/helpers.ts': "export const unused = 'a helper';",
      'lazy/report.ts': command("signature: 'report {--month=}'", "io.line(io.option('month'))", loud('report')),
      'plugins/a.ts': command('', "io.line('plugged')"),
      'node_modules/mail-module/package.json':
        '{ "name": "mail-module", "type": "module", "exports": "./lib/index.js" }',
      'node_modules/mail-module/lib/index.js': `
        import { defineModule, defineSettings } from 'cuecard';
        export const settings = defineSettings({ from: 'default' });
        export default defineModule({
          name: 'mail',
          settings,
          commands: ['../commands'],
          publishes: [{ from: new URL('../stubs/', import.meta.url), to: 'views' }, { from: '../config.js', to: 'config/mail.js' }],
        });`,
      'node_modules/mail-module/commands/send.js': command(
        '',
        'io.line(inject(settings).from)',
        `import { inject } from 'cuecard'; import { settings } from '../lib/index.js'; ${loud('send')}`,
      ),
      'node_modules/mail-module/stubs/deep/welcome.html': '<p>Välkommen</p>',
      'node_modules/mail-module/config.js': 'export default {};',
      'config/mail.js': "export default { from: 'published' };",
    };
    project = createProject(files, {}, whenDone);
    bundle = await bundled(project, whenDone);
  });

  test('it is one executable file, which does not say where it was made', async () => {
    expect(filesIn(path.join(project.dir, 'dist'))).toEqual(['acme.LICENSES.md', 'acme.js']);
    expect(await bundle.launch(bundle.file, ['--version']).finished).toEqual(printed('acme 2.0.0\n'));
    expect(fs.readFileSync(bundle.file, 'utf8')).not.toContain(path.basename(project.dir));
  });

  test.each([
    [['greet', 'Ada'], 'Hello Ada\n', 'greet'],
    [['hi', 'Ada'], 'Hello Ada\n', 'greet'],
    [['db', 'seed', '--pool=3'], 'pool 3\nwiped\n', 'db'],
    [['elsewhere'], 'found\n', 'elsewhere'],
    [['report', '--month=May'], 'May\n', 'report'],
    [['m:s'], 'published\n', 'send'],
  ])('%j evaluates only what it runs', async (words, stdout, evaluated) => {
    expect(await bundle.run(words)).toEqual({ code: 0, stdout, stderr: `evaluated ${evaluated}\n` });
  });

  test('a loader finds the files that its computed import names', async () => {
    expect(await bundle.run(['plugin:a'])).toEqual(printed('plugged\n'));
  });

  test.each([
    [['list'], /elsewhere.*greet.*report.*db:seed.*mail:send/s],
    [['list', '--format=md'], /--month/],
    [['help', 'greet'], /--yell/],
    [['greet', '--help'], /acme.js greet.*--yell/s],
    [['db:seed', '-h'], /--pool/],
    [['report', '--help'], /--month/],
  ])('%j evaluates no command', async (words, pattern) => {
    expect(await bundle.run(words)).toEqual(printed(expect.stringMatching(pattern)));
  });

  test('completion evaluates no command', async () => {
    const env = { CUECARD_COMPLETE: 'fish', CUECARD_COMPLETE_LINE: 'acme report --m' };

    expect(await bundle.run([], '', { env })).toEqual(printed(expect.stringContaining('--month')));
  });

  test.each(['wipe', 'make:bundle', 'class:run'])('%s is not among its commands', async (name) => {
    expect(await bundle.run([name])).toMatchObject({ code: 2, stderr: expect.stringContaining('There is no command') });
  });

  test("it publishes a module's files into the current folder", async () => {
    expect(await bundle.run(['config:publish'])).toEqual({
      ...printed('Copied views/deep/welcome.html\nCopied config/mail.js\n'),
      stderr: expect.stringMatching(/^[^\n]*Edits to config\/mail\.js have no effect on this bundle[^\n]*\n$/),
    });
    expect(bundle.read('views/deep/welcome.html')).toBe('<p>Välkommen</p>');
  });

  test.each([
    ['runs:list', 'acme keeps no runs'],
    ['web:serve', 'This bundle has no web server'],
  ])('%s says why it cannot work', async (name, message) => {
    expect(await bundle.run([name])).toMatchObject({ code: 1, stderr: expect.stringContaining(message) });
  });

  test.each(['module', 'commonjs'])('it runs in a package of the type %s, and through a link', async (type) => {
    bundle.write('package.json', JSON.stringify({ name: 'other', version: '9.9.9', type }));
    fs.symlinkSync(bundle.file, path.join(bundle.dir, type));

    expect(await bundle.launch(path.join(bundle.dir, type), ['-V']).finished).toEqual(printed('acme 2.0.0\n'));
    expect(await bundle.run(['plugin:a'])).toEqual(printed('plugged\n'));
  });
});

test('a single-command program stays one', async () => {
  const bundle = await bundled(
    createProject({
      'cuecard.config.ts': "import greet from './greet.ts'; export default { command: greet };",
      'greet.ts': command("signature: '{name}'", "io.line('Hello ' + io.argument('name'))"),
    }),
  );

  expect(await bundle.run(['list'])).toEqual(printed('Hello list\n'));
  expect((await bundle.run(['--help'])).stdout).toMatch(/acme.js .*<name>/);
});

test('among hundreds of commands, each is found', async () => {
  const names = Array.from({ length: 300 }, (_, index) => `group${index % 7}/job${index}`);
  const files = names.map((name) => [`commands/${name}.js`, command('', `io.line('${name}')`)]);
  const bundle = await bundled(
    createProject({ ...Object.fromEntries(files), 'cuecard.config.js': 'export default {};' }),
  );

  const { commands } = JSON.parse((await bundle.run(['list', '--json'])).stdout);
  expect(commands.filter(({ name }) => name.startsWith('group'))).toHaveLength(300);
  for (const name of [names[0], names[150], names[299]])
    expect(await bundle.run(name.split('/'))).toEqual(printed(`${name}\n`));
});

test('a reflected class needs neither its source nor the parser', async () => {
  const bundle = await bundled(
    createProject({
      'clock.ts': 'export class Clock { private tick = 1; hour = 12; }',
      'watch.ts': `
        import type { Clock } from './clock.ts';
        ${loud('watch')}
        export class Watch { constructor(private clock: Clock) {} read() { return this.clock; } }`,
      'cuecard.config.js':
        "import { reflect } from 'cuecard/reflect'; export default { commands: [reflect('./watch.ts')] };",
    }),
  );

  expect(await bundle.run(['list'])).toEqual(printed(expect.stringContaining('watch:read')));
  expect(await bundle.run(['watch:read'])).toEqual({ code: 0, stdout: 'hour: 12\n', stderr: 'evaluated watch\n' });
  expect(textIn(path.dirname(bundle.file))).not.toContain('TSTypeAnnotation');
});
