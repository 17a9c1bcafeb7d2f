// Commands with `history: 'memory'`, as programs of their own.
import fs from 'node:fs';
import path from 'node:path';
import { expect, test, vi } from 'vitest';
import { connect, createTools } from '../mcp/clients.ts';
import { createProject, scratchFolder } from '../support/project.ts';
import { openTerminal } from '../support/pty.ts';
import { watchStart } from '../support/watch-start.ts';
import { bundled, filesIn } from '../toolchain/support.ts';

const CREATE = `
  import fs from 'node:fs';
  import { confirm, currentRun, FlowCommand, text } from 'cuecard';
  export default class Create extends FlowCommand({ history: 'memory', back: true, rollback: true }) {
    name = '';
    promptFlowSteps() { return ['stepName', 'stepSure']; }
    async stepName() {
      console.log('Welcome');
      this.name = await text('Name');
      await this.exec('mkdir', [this.name]);
    }
    undoStepName() { if (this.name) fs.rmdirSync(this.name); }
    async stepSure() {
      return { name: this.name, isSure: await confirm('Sure'), id: currentRun().id };
    }
  }`;
const FILES = { 'cuecard.config.js': "export default { name: 'acme' };", 'commands/create.js': CREATE };
const ANSWERS = ['--answer', 'name=shop', '--answer', 'sure=yes'];

test('Shift-Tab goes back in a terminal, and what the flow has printed is not repeated', async () => {
  const project = createProject(FILES);
  const terminal = openTerminal(project, ['create']);

  await terminal.shows('Name');
  terminal.type('one\r');
  await terminal.shows('Sure');
  expect(project.exists('one')).toBe(true);
  expect(terminal.screen()).not.toContain('ctrl-o');
  await terminal.hidesAfter('Sure', () => terminal.press('shift+tab'));
  await terminal.showsOnly('Welcome', '╭─ Name', '│  one', '╰─ enter submit');
  terminal.type('-two\r');
  await terminal.shows('Sure');
  terminal.type('y\r');

  expect(await terminal.exitCode()).toBe(0);
  expect(['one', 'one-two', '.cuecard'].map(project.exists)).toEqual([false, true, false]);
});

test('Ctrl-C rolls it back', async () => {
  const project = createProject(FILES);
  const terminal = openTerminal(project, ['create', '--answer', 'name=shop']);

  await terminal.shows('Sure');
  terminal.press('ctrl+c');

  expect(await terminal.exitCode()).toBe(130);
  expect(terminal.screen()).toMatch(/Rolling back stepName[^$]*Cancelled\.$/);
  expect(project.exists('shop')).toBe(false);
});

test('Ctrl-C in a shell rolls back a flow that is working', async () => {
  const working = CREATE.replace("await confirm('Sure')", "await this.exec('sh', ['-c', 'echo Working; sleep 60'])");
  const project = createProject({ ...FILES, 'commands/create.js': working });
  const terminal = openTerminal(project, ['shell']);

  await terminal.shows('acme>');
  terminal.type('create --answer name=shop\r');
  await terminal.shows('Working');
  terminal.press('ctrl+c');

  await terminal.shows(/Cancelled\.[^$]*acme>$/);
  expect(project.exists('shop')).toBe(false);
});

test('SIGTERM at a prompt ends it, and says that its work stands', async () => {
  const project = createProject(FILES);
  const { printed, kill, finished } = project.start(['create', '--answer', 'name=shop']);

  await vi.waitFor(() => expect(printed.stderr).toContain('Sure'), { timeout: 20_000 });
  await kill('SIGTERM');

  const { code, stderr } = await finished;
  expect(stderr).toMatch(/Stopped by SIGTERM\. Nothing has been undone\.\n$/);
  expect([code, project.exists('shop')]).toEqual([143, true]);
});

test('it takes a file of answers, prints JSON, loads no SQLite, and makes only what its code makes', async () => {
  const elsewhere = scratchFolder();
  const project = createProject({ ...FILES, 'answers.json': '{ "name": "shop", "sure": true }' });
  const env = { HOME: elsewhere, XDG_CACHE_HOME: scratchFolder() };
  const before = fs.readdirSync(project.dir);
  const { stdout, scripts, required, ofNode } = await watchStart(
    project,
    ['create', '--answers=answers.json', '--json'],
    env,
  );

  expect(JSON.parse(stdout)).toEqual({ name: 'shop', isSure: true, id: null });
  expect([...scripts.map(({ name }) => name), ...required, ...ofNode].join()).not.toMatch(/sqlite|store/);
  expect(fs.readdirSync(project.dir).sort()).toEqual([...before, 'shop', 'watched.json', 'watcher.cjs'].sort());
  expect(fs.readdirSync(elsewhere)).toEqual([]);
});

test('its bundle is one file without a database, and makes no state folder', async () => {
  const bundle = await bundled(createProject(FILES));
  const { code, stdout } = await bundle.run(['create', ...ANSWERS, '--json']);

  expect([code, JSON.parse(stdout).name]).toEqual([0, 'shop']);
  expect(filesIn(path.join(bundle.dir, 'bin'))).toEqual(['acme.LICENSES.md', 'acme.js']);
  expect(fs.existsSync(path.join(bundle.env.HOME, '.local'))).toBe(false);
  expect((await bundle.run(['runs:list'])).stderr).toContain('keeps no runs');
});

test('a server records it', async () => {
  const server = await createProject({ 'commands/create.js': CREATE }).serve();
  const run = await server.answer(await server.begin('create'), 'shop', true);

  expect(run).toMatchObject({ status: 'completed', result: { name: 'shop', id: run.id } });
});

test('a schedule records it', async () => {
  const project = createProject({
    'cuecard.config.js': "export default { schedule: [{ command: 'tick', cron: '* * * * * *' }] };",
    'commands/tick.js': `import { defineCommand } from 'cuecard'; export default defineCommand({ history: 'memory', handle() {} });`,
  });
  await project.work();

  await expect
    .poll(async () => (await project.runs()).at(-1), { timeout: 20_000 })
    .toMatchObject({ command: 'tick', origin: 'schedule', status: 'completed' });
});

test('an agent gets a recorded run', async () => {
  const project = createTools({ 'commands/create.js': CREATE });
  const agent = await connect(project, { transport: 'stdio', protocol: '2025' }, { elicit: ['shop', true] });
  await agent.call('create');

  expect(await project.runs()).toMatchObject([{ command: 'create', status: 'completed' }]);
});

test('--web records it, as the browser reads the run from the database', async () => {
  const project = createProject(FILES);
  const { printed, finished } = project.start(['create', '--web', ...ANSWERS]);

  const link = await vi.waitUntil(() => /http:\S+sign-in\S+/.exec(printed.stderr)?.[0], { timeout: 20_000 });
  await fetch(link, { redirect: 'manual' });

  expect((await finished).code).toBe(0);
  expect(await project.runs()).toMatchObject([{ command: 'create', status: 'completed' }]);
});
