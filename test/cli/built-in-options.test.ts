import { describe, expect, test } from 'vitest';
import { appUrl, form, text } from '../../src/index.ts';
import { command, createApp, flow } from '../support/app.ts';
import { createProject } from '../support/project.ts';
import { openTerminal } from '../support/pty.ts';
import { bundled, FLOW, command as source } from '../toolchain/support.ts';

/** Each option that every program has, with the ways to type it. */
const FORMS = {
  help: ['--help', '-h'],
  version: ['--version', '-V'],
  quiet: ['--quiet', '-q'],
  verbose: ['--verbose', '-v'],
  ansi: ['--ansi', '--no-ansi'],
  'no-interaction': ['--no-interaction', '-n'],
  answer: ['--answer=a=b'],
  answers: ['--answers=file'],
  json: ['--json'],
  web: ['--web'],
  'base-url': ['--base-url=http://acme.invalid'],
};
const ALL = Object.keys(FORMS);
const ANY_OPTION = new RegExp(`--(${ALL.join('|')}|config|completion)\\b|\\s-[hVqvn]\\b`);

const without = (...names) => ({ builtInOptions: ALL.filter((name) => !names.includes(name)) });
const namesIn = ({ globalOptions }) => globalOptions.map(({ name }) => name);
const configWith = (list, more = '') =>
  `export default { name: 'acme', builtInOptions: ${JSON.stringify(list)}, ${more} };`;

describe.each(Object.entries(FORMS))('without %s', (name, forms) => {
  test('it is refused as unknown, and not suggested', async () => {
    const app = createApp([command('greet')], without(name));

    for (const typed of forms) {
      const { exitCode, errorOutput } = await app.execute(['greet', typed]);
      expect([exitCode, errorOutput]).toEqual([2, expect.stringContaining(`no option "${typed.split('=')[0]}"`)]);
    }
    expect((await app.execute(['greet', `--${name}x`])).errorOutput).not.toMatch(new RegExp(`--${name}\\b`));
  });

  test('help has all the others', async () => {
    const app = createApp([command('greet')], without(name));

    for (const line of ['list', 'help greet'])
      expect(namesIn(JSON.parse((await app.execute(`${line} --format=json`)).output))).toEqual(
        without(name).builtInOptions,
      );
  });

  test("it is free for the program's own use, also before the command's name", async () => {
    const options = { [name]: { type: 'boolean', aliases: ['h', 'v'] } };
    const app = createApp([command('greet')], { ...without(name), options });

    for (const line of [`greet --${name}`, `--${name} greet`, 'greet -h'])
      expect((await app.execute(line)).result).toEqual({ [name]: true });
  });
});

test('a program has all of them by default, and shows those that it chooses in the usual order', async () => {
  const shown = async (config) => namesIn((await createApp([], config).execute('list --json')).result);

  expect(await shown({})).toEqual(ALL);
  expect(await shown({ builtInOptions: ['json', 'help', 'config', 'completion'] })).toEqual(['help', 'json']);
});

test.each([[['help', 'colour']], [['--help']], [['h']], [[undefined]]])(
  '%j is refused with the choices',
  async (list) => {
    await expect(createApp([], { builtInOptions: list }).execute('list')).rejects.toThrow(
      `is not one of ${ALL.join(', ')}, config, completion.`,
    );
  },
);

describe('advice', () => {
  const commands = [
    command('ask', () => text('Name')),
    command('fill', () =>
      form({ label: 'Both', fields: { a: { kind: 'text', label: 'A' }, b: { kind: 'text', label: 'B' } } }),
    ),
    flow('wait', { step: () => text('Name') }),
    command('link', () => appUrl('/')),
    command('greet {name}'),
    command('broken', (io) => io.missing.length),
  ];
  const said = async (line, builtInOptions = []) =>
    (await createApp(commands, { builtInOptions }).execute(line)).errorOutput;

  test.each([
    ['ask', '"Name" has no answer. Run the command in a terminal, where it can ask.'],
    ['fill', 'no answer'],
    ['wait', 'Continue it with: acme runs:resume'],
    ['link', 'Set baseUrl in the config.'],
    ['greet', 'See the usage with: acme help greet'],
    ['broken', 'Cannot read'],
  ])('for %s names no option that is left out', async (line, expected) => {
    const errorOutput = await said(line);

    expect(errorOutput).toContain(expected);
    expect(errorOutput).not.toMatch(ANY_OPTION);
  });

  test('falls back on --answers', async () => {
    expect(await said('ask', ['answers'])).toContain('Put "name" in a file, and give that with --answers <file>.');
  });

  test('from built-in commands names none either, and they still work', async () => {
    const app = createApp(commands, { builtInOptions: [] });
    const { runId } = await app.execute('wait');
    const waiting = await app.resume(runId);
    const resumed = await app.resume(runId, { name: 'Ada' });
    const shown = await app.execute(['runs:show', runId, '--format=answers']);

    expect([waiting.exitCode, resumed.exitCode, JSON.parse(shown.output)]).toEqual([2, 0, { name: 'Ada' }]);
    expect(waiting.errorOutput + shown.errorOutput).not.toMatch(ANY_OPTION);
  });

  test('a single command without --help is sent nowhere', async () => {
    const app = createApp([], { command: command('greet {name}'), builtInOptions: [] });

    expect((await app.execute([])).errorOutput).toMatch(/^[^\n]*name[^\n]*\n$/);
    expect((await app.execute('--completion bash')).errorOutput).toContain('no option "--completion"');
  });
});

describe('as a program', () => {
  const GREET = source("signature: 'greet {--config=}'", "io.line('Hello ' + io.option('config'));");
  const filesWith = (list) => ({
    'cuecard.config.js': configWith(list, 'web: {}, mcp: {}'),
    'commands/greet.js': GREET,
    'commands/ask.js': FLOW,
    'maths.ts': 'export default class Maths { add(a: number, b: number) { return a + b; } }',
  });
  const tab = async (program, line) =>
    (await program.run([], '', { env: { CUECARD_COMPLETE: 'fish', CUECARD_COMPLETE_LINE: line } })).stdout;

  test('no format of help names one, not even for a built-in command or a class', async () => {
    const project = createProject(filesWith([]));
    project.remove('commands/greet.js');

    for (const format of ['text', 'json', 'md', 'man']) {
      const { stdout } = await project.run(['list', `--format=${format}`]);
      expect(stdout).toContain('make:app');
      expect(stdout.replaceAll('\\-', '-')).not.toMatch(ANY_OPTION);
      expect(stdout).not.toMatch(/Global options/i);
    }

    const { stdout, stderr } = await project.run(['class:run', 'maths.ts', 'add', '1', '2', '--json']);
    expect([stdout, stderr]).toEqual(['', expect.stringContaining('no option "--json"')]);
    expect(stderr).not.toContain('--help');
  });

  test('the executable, its shell and its bundle take and complete only those that are chosen', async () => {
    const project = createProject({ ...filesWith(['version']), 'cuecard.config.js': configWith(['version', 'json']) });

    for (const program of [project, await bundled(project)]) {
      expect((await program.run(['-V'])).stdout).toContain('acme');
      expect(await program.run(['ask', '--help'])).toMatchObject({ code: 2, stdout: '' });
      expect((await program.run(['shell'], 'greet -q\n')).stderr).toContain('no option "-q"');
      expect((await tab(program, 'acme ask --')).match(/--[\w-]+/g)).toEqual(['--version', '--json']);
    }
  });

  test('--config is refused where it is left out, or goes to the program', async () => {
    const project = createProject({ ...filesWith(['help']), 'other/cuecard.config.js': 'export default {};' });
    const outside = createProject({ 'api/cuecard.config.js': configWith([]) });
    const other = '--config=other/cuecard.config.js';

    for (const words of [
      [other, 'ask'],
      ['ask', other],
    ])
      expect(await project.run(words)).toMatchObject({
        code: 2,
        stderr: expect.stringContaining('no option "--config"'),
      });
    expect((await project.run(['--config=x.json', 'greet'])).stdout).toBe('Hello x.json\n');
    expect((await outside.run(['--config', 'api/cuecard.config.js', 'list'])).stderr).toContain(
      'api/cuecard.config.js leaves it out of builtInOptions. Run the command in its folder.',
    );
  });

  test('where --config is chosen, the other application gets nothing of the nearest', async () => {
    const project = createProject({
      ...filesWith(['config']),
      '.env': 'PLACE=here',
      'other/.env': 'PLACE=there',
      'other/cuecard.config.js': 'export default {};',
      'other/commands/place.js': source('', 'io.line(process.env.PLACE);'),
    });

    expect((await project.run(['--config', 'other/cuecard.config.js', 'place'])).stdout).toBe('there\n');
  });

  test('Application.run() keeps to the list', async () => {
    const project = createProject({
      'main.js': `
        import { Application, defineCommand } from 'cuecard';
        const command = defineCommand({ signature: 'create {--v|vue}', handle: (io) => io.line(String(io.option('vue'))) });
        await new Application({ command, builtInOptions: ['help'] }).run();`,
    });
    const run = (...words) => project.launch(process.execPath, ['main.js', ...words]).finished;

    expect((await run('-v')).stdout).toBe('true\n');
    expect((await run('-h')).stdout.match(/--[\w-]+/g)).toEqual(['--vue', '--help']);
  });

  test('the warning about keys typed ahead leaves --answer out', async () => {
    const sure = source('', "await confirm('Sure');", "import { confirm } from 'cuecard';");
    const terminal = openTerminal(createProject({ ...filesWith([]), 'commands/sure.js': sure }), ['sure'], {
      columns: 120,
    });

    terminal.type('y');
    await terminal.shows('A script can use a pipe.');
  });
});
