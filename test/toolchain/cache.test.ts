import fs from 'node:fs';
import path from 'node:path';
import { describe, expect, test } from 'vitest';
import { root } from '../../scripts/project.js';
import { createProject, drive } from '../support/project.ts';
import { watchStart } from '../support/watch-start.ts';
import { bundled, command, FLOW } from './support.ts';

const filesSaying = (text) => ({
  'cuecard.config.js': "export default { name: 'acme' };",
  'commands/hello.js': command('', `io.line('${text}');`),
  'commands/wait.js': command('', 'for await (const _ of process.stdin);'),
});

/** With a copy of the package, so that no other test shares its cache. */
function installed() {
  const project = createProject(filesSaying('Hello'));
  const own = path.join(project.dir, 'node_modules/cuecard');
  const isCode = (file) => !file.startsWith(path.join(root, 'dist/types'));
  fs.rmSync(own);
  for (const name of ['dist', 'package.json'])
    fs.cpSync(path.join(root, name), path.join(own, name), { recursive: true, filter: isCode });

  const cache = path.join(own, 'node_modules/.cache/cuecard');
  return {
    ...project,
    ...drive(project.dir, project.env, path.join(own, 'dist/bin.js')),
    own,
    cache,
    main: 'core.cjs',
  };
}

async function shipped() {
  const bundle = await bundled(createProject(filesSaying('Hello')));

  return { ...bundle, cache: path.join(bundle.env.HOME, '.cache/cuecard/acme'), main: 'cuecard' };
}

/** Runs the command, which must work, and gives what became of the main script's bytecode. */
async function bytecodeOf(program, env = {}) {
  const started = await watchStart(program, ['hello'], env);
  expect(started).toMatchObject({ code: 0, stdout: 'Hello\n', stderr: '' });

  return started.scripts.find(({ name }) => name === program.main).bytecode;
}

const entriesOf = ({ cache }) => fs.readdirSync(cache).map((name) => path.join(cache, name));

describe.each([
  ['installed', installed],
  ['bundled', shipped],
])('%s', (_, make) => {
  test('the second start uses what the first compiled, writes nothing, and runs where V8 refuses that', async () => {
    const program = await make();
    const stamps = () =>
      entriesOf(program).map((file) => [file, fs.statSync(file).ino, fs.statSync(file).mode & 0o777]);

    expect(await bytecodeOf(program)).toBe('none');
    const written = stamps();
    expect(await bytecodeOf(program)).toBe('used');
    expect(await bytecodeOf(program, { NODE_OPTIONS: '--max-old-space-size=300' })).toBe('refused');
    expect(stamps()).toEqual(written);
    expect(new Set(written.map(([, , mode]) => mode))).toEqual(new Set([0o600]));
  });

  test.each([
    ['cut short', (content) => content.subarray(0, content.length / 2)],
    ['emptied', () => ''],
    [
      'from another Node',
      (content) =>
        Buffer.from(
          content.toString('latin1').replace(process.version, 'v1.0.0'.padEnd(process.version.length)),
          'latin1',
        ),
    ],
  ])('entries that are %s are made again', async (_, damage) => {
    const program = await make();
    await bytecodeOf(program);
    for (const file of entriesOf(program)) fs.writeFileSync(file, damage(fs.readFileSync(file)));

    expect([await bytecodeOf(program), await bytecodeOf(program)]).toEqual(['none', 'used']);
  });

  test('a plain start replaces bytecode that was made under other flags', async () => {
    const program = await make();
    await bytecodeOf(program, { NODE_OPTIONS: '--max-old-space-size=300' });
    await program.run(['hello']);

    expect(await bytecodeOf(program)).toBe('used');
  });

  test('it runs without a cache, if that is turned off or has no place', async () => {
    const program = await make();

    expect(await bytecodeOf(program, { NODE_DISABLE_COMPILE_CACHE: '1' })).toBe('none');
    expect(fs.existsSync(program.cache)).toBe(false);

    fs.mkdirSync(path.dirname(program.cache), { recursive: true });
    fs.writeFileSync(program.cache, 'A file is in the way.');
    expect([await bytecodeOf(program), await bytecodeOf(program)]).toEqual(['none', 'none']);
  });

  test('a long process writes early, and not again once V8 may have dropped its bytecode', async () => {
    const program = await make();
    const { child, finished } = program.start(['wait']);
    await expect.poll(() => entriesOf(program).some((file) => /(core.cjs|runtime.bytecode)$/.test(file))).toBe(true);

    const main = entriesOf(program).find((file) => /(core.cjs|runtime.bytecode)$/.test(file));
    const written = fs.statSync(main).ino;
    child.stdin.end();
    await finished;

    expect(fs.statSync(main).ino).toBe(written);
    expect(await bytecodeOf(program)).toBe('used');
  });

  test('starts at the same time leave whole entries', async () => {
    const program = await make();
    const ended = await Promise.all(Array.from({ length: 6 }, () => program.run(['hello'])));

    expect(ended.map(({ stdout }) => stdout)).toEqual(Array(6).fill('Hello\n'));
    expect(await bytecodeOf(program)).toBe('used');
  });

  test.runIf(process.getuid?.() === 0)("root neither runs nor replaces another user's entries", async () => {
    const program = await make();
    await bytecodeOf(program);
    for (const each of [program.cache, ...entriesOf(program)]) fs.chownSync(each, 1234, 1234);

    expect(await bytecodeOf(program)).toBe('none');
    expect(new Set(entriesOf(program).map((file) => fs.statSync(file).uid))).toEqual(new Set([1234]));
  });
});

test('a patch to the installed package takes effect, even if it keeps the length', async () => {
  const program = installed();
  const core = path.join(program.own, 'dist/core.cjs');
  expect((await program.run(['--help'])).stdout).toContain('Show help');

  fs.writeFileSync(core, fs.readFileSync(core, 'utf8').replace(/Show((?:\\\n)? )help/, 'Seek$1help'));
  expect((await program.run(['--help'])).stdout).toContain('Seek help');
});

test('a bundle that has moved finds its SQLite in the new place', async () => {
  const bundle = await bundled(createProject({ ...filesSaying('Hello'), 'commands/ask.js': FLOW }));
  const words = ['ask', '--answer', 'name=Ada'];
  expect((await bundle.run(words)).stdout).toContain('Hello Ada');

  fs.renameSync(path.join(bundle.dir, 'bin'), path.join(bundle.dir, 'moved'));
  const moved = drive(bundle.dir, bundle.env, path.join(bundle.dir, 'moved/acme.js'));

  expect(await moved.run(words)).toMatchObject({ code: 0, stdout: expect.stringContaining('Hello Ada') });
});

test('traces name the new place of an installed package that has moved', async () => {
  const program = installed();
  program.write('commands/trace.js', command('', 'Error.stackTraceLimit = 50; io.write(new Error().stack);'));
  expect((await program.run(['trace'])).stdout).toContain(`${program.own}/dist/core.cjs`);

  const elsewhere = path.join(program.dir, 'elsewhere');
  fs.renameSync(program.own, elsewhere);
  fs.symlinkSync(elsewhere, program.own);

  expect((await program.run(['trace'])).stdout).toContain(`${elsewhere}/dist/core.cjs`);
});

test('two builds of a bundle that share a cache each run their own code', async () => {
  const [first, second] = await Promise.all(['One', 'Two'].map((text) => bundled(createProject(filesSaying(text)))));
  const options = { env: { XDG_CACHE_HOME: path.join(first.dir, 'shared') } };
  const said = [];
  for (const bundle of [first, first, second, second, first])
    said.push((await bundle.run(['hello'], '', options)).stdout);

  expect(said.join('')).toBe('One\nOne\nTwo\nTwo\nOne\n');
  expect(fs.readdirSync(path.join(first.dir, 'shared/cuecard'))).toEqual(['acme']);
});
