// What goes into dist/, what stays out of it, and where a bundle keeps what is its own.
import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { expect, test } from 'vitest';
import { describeWith } from '../support/programs.ts';
import { createProject } from '../support/project.ts';
import { bundled, command, FLOW, filesIn, printed, textIn } from './support.ts';

const PLAIN = { 'cuecard.config.js': 'export default {};', 'commands/hello.js': command('', "io.line('Hello')") };

test("a bundle holds nothing of dotenv files or the local config, and reads each environment's config", async () => {
  const project = createProject({
    'cuecard.config.js': "export default { description: 'Base' };",
    'cuecard.config.local.js': "export default { name: 'local-secret', description: 'local-secret' };",
    'cuecard.config.production.js': "export default { description: 'Live', commands: ['./commands', './live'] };",
    '.env': 'TOKEN=dotenv-secret',
    'assets/.env.local': 'TOKEN=nested-secret',
    'assets/logo.txt': 'logo',
    'live/deploy.js': command('', "io.line('deployed')"),
    'commands/token.js': command(
      "options: { token: { default: process.env.TOKEN ?? 'none' } }",
      "io.line(io.option('token'))",
      "new URL('../.env', import.meta.url); new URL('../assets/', import.meta.url); new URL('..', import.meta.url);",
    ),
  });
  await project.run(['list']);
  const bundle = await bundled(project);

  expect(filesIn(path.join(project.dir, 'dist'))).toEqual([
    'acme.LICENSES.md',
    'acme.files/assets/logo.txt',
    'acme.files/commands/.keep',
    'acme.js',
  ]);
  expect(textIn(path.join(project.dir, 'dist'))).not.toMatch(/(local|dotenv|nested)-secret/);

  bundle.write('.env', 'TOKEN=of-the-current-folder');
  expect(await bundle.run(['token'])).toEqual(printed('none\n'));
  expect((await bundle.run(['list'])).stdout).toContain('Base');
  expect((await bundle.run(['deploy'])).code).toBe(2);

  bundle.write('bin/.env', 'TOKEN=beside\nCUECARD_ENV=production');
  expect(await bundle.run(['token'])).toEqual(printed('beside\n'));
  expect(await bundle.run(['deploy'])).toEqual(printed('deployed\n'));
});

test('a waiting run outlives the bundle that began it, and at most SQLite lies beside it', async () => {
  const project = createProject({ ...PLAIN, 'commands/ask.js': FLOW });
  const bundle = await bundled(project);
  const beside = filesIn(path.join(project.dir, 'dist')).join();
  if (process.versions.node.startsWith('20.')) expect(beside).toContain('.node');
  expect(beside).not.toMatch(/node_modules|\.css/);

  const { stderr } = await bundle.run(['ask']);
  const [, id] = /acme.js runs:resume (\S+)/.exec(stderr);
  fs.rmSync(path.join(bundle.dir, 'bin/acme.files'), { recursive: true, force: true });
  if (process.versions.node.startsWith('20.'))
    expect((await bundle.run(['runs:list'])).stderr).toMatch(/^This program has no SQLite .* copy that along with it/);

  fs.rmSync(path.join(bundle.dir, 'bin'), { recursive: true });
  fs.cpSync(path.join(project.dir, 'dist'), path.join(bundle.dir, 'bin'), { recursive: true });
  expect((await bundle.run(['runs:resume', id], 'Ada\n')).stdout).toContain('Hello Ada\n');
  expect(fs.existsSync(path.join(bundle.env.HOME, '.local/state/acme/runs.db'))).toBe(true);
});

test("a server has a custom prompt's browser part", async () => {
  const bundle = await bundled(
    createProject({
      'rating.browser.js': 'export default function mount() {}',
      'commands/rate.js': command(
        '',
        "await rating('Stars')",
        `import { definePrompt } from 'cuecard';
         const rating = definePrompt({ kind: 'rating', read: Number, browser: new URL('../rating.browser.js', import.meta.url) });`,
      ),
    }),
  );
  const server = await bundle.serve();
  const { id, prompt } = await server.begin('rate');

  expect(
    await server.request('GET', `/runs/${id}/prompt.js?type=rating&promptId=${encodeURIComponent(prompt.id)}`),
  ).toEqual({
    status: 200,
    body: 'export default function mount() {}',
  });
});

test('bundling again removes what it no longer needs, and nothing that it did not write', async () => {
  const project = createProject({
    ...PLAIN,
    'commands/ask.js': FLOW,
    'dist/notes.txt': '',
    'dist/acme.files/own.txt': '',
  });
  await bundled(project);
  project.remove('commands/ask.js');
  await bundled(project);

  expect(fs.readdirSync(path.join(project.dir, 'dist'), { recursive: true }).sort()).toEqual([
    'acme.LICENSES.md',
    'acme.files',
    'acme.files/own.txt',
    'acme.js',
    'notes.txt',
  ]);
});

test.each([
  ['a file in its place', { 'dist/acme.js': 'mine' }, /dist\/acme\.js is there already, and is not a bundle/],
  ['a file in the place of its licences', { 'dist/acme.LICENSES.md': 'mine' }, /LICENSES\.md is there already/],
  ['a broken command', { 'commands/bad.js': "throw new Error('Oops')" }, /commands\/bad\.js cannot be loaded: Oops/],
  [
    'a missing package',
    { 'commands/bad.js': command('', "await import('absent')") },
    /bad\.js:3: Could not resolve "absent"/,
  ],
  [
    'an import of the local config',
    {
      'cuecard.config.local.js': 'export default {};',
      'commands/bad.js': command('', "import('../cuecard.config.local.js')"),
    },
    /cuecard\.config\.local\.js, which must stay on this machine/,
  ],
  [
    'a config that needs a dotenv file',
    { '.env': 'KEY=1', 'cuecard.config.js': "if (!process.env.KEY) throw new Error('No key'); export default {};" },
    /No key\nDotenv files are not read for a bundle\. If an import needs KEY/,
  ],
])('it refuses %s', async (_title, files, message) => {
  const project = createProject({ ...PLAIN, ...files });

  expect(await project.run(['make:bundle'])).toEqual({ code: 1, stdout: '', stderr: expect.stringMatching(message) });
  expect(project.read('dist/acme.js')).toBe(files['dist/acme.js'] ?? '');
});

describeWith('git', 'name and version', () => {
  test("are package.json's, else the folder's name and the latest tag", async () => {
    const project = createProject(PLAIN);
    const git = (...words) =>
      execFileSync('git', ['-c', 'user.name=T', '-c', 'user.email=t@example.test', ...words], {
        cwd: project.dir,
        env: project.env,
        stdio: 'ignore',
      });
    git('init');
    for (const tag of ['v1.0.0', 'v1.1.0']) {
      git('commit', '--allow-empty', '-m', tag);
      git('tag', tag);
    }

    project.write('package.json', '{ "name": "@acme/tool", "version": "3.0.0", "type": "module" }');
    const named = await bundled(project);
    expect(path.basename(named.file)).toBe('tool.js');
    expect(await named.run(['-V'])).toEqual(printed('@acme/tool 3.0.0\n'));

    project.remove('package.json');
    project.remove('cuecard.config.js');
    expect(await (await bundled(project)).run(['-V'])).toEqual(printed(`${path.basename(project.dir)} 1.1.0\n`));
  });
});

test('--web on a bundle without a web config is refused in one line', async () => {
  const bundle = await bundled(createProject({ ...PLAIN, 'commands/ask.js': FLOW }));

  expect(await bundle.run(['ask', '--web'])).toEqual({
    code: 1,
    stdout: '',
    stderr: 'This bundle has no web server, because its config had no "web". Add that, and bundle it again.\n',
  });
});
