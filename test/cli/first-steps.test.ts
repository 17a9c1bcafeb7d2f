// What somebody who writes a first flow is likely to get wrong.
import { expect, test } from 'vitest';
import { createProject } from '../support/project.ts';
import { openTerminal } from '../support/pty.ts';
import { bundled, command, FLOW } from '../toolchain/support.ts';

const flowOf = (first, second = '') => `import { confirm, FlowCommand, form, select, text } from 'cuecard';
  export default class extends FlowCommand({}) {
    promptFlowSteps() { return ['first', 'second']; }
    async first() { ${first} }
    async second() { ${second} }
  }`;

test('a slip in code is told with its place, and the retry says nothing of answers that were used', async () => {
  const ask = "await text('Email'); await text('Email');";
  const project = createProject({ 'commands/go.ts': flowOf(ask, "this.log('Hi');") });
  const words = ['go', '--answer', 'email=a', '--answer', 'email=b', '--answer', 'typo=c'];
  const place = 'this.log is not a function\nIt happened in commands/go.ts:5. Add -v for the whole trace.\n';

  expect((await project.run(words)).stderr).toContain(place);
  expect((await (await bundled(project)).run(words)).stderr).toContain(place);

  project.write('commands/go.ts', flowOf(ask));
  const [{ id }] = await project.runs();
  expect(await project.run(['runs:retry', id])).toMatchObject({
    code: 0,
    stderr: 'Nothing asked for the answer "typo".\n',
  });
});

test('a file that exports nothing is named when its command is not found', async () => {
  const project = createProject({ 'commands/db/seed.js': command('', '').replace('export default', '') });

  expect((await project.run(['db:seed'])).stderr).toContain('commands/db/seed.js is there, but exports none.');
});

test('an option that has a name in place of a label is refused', async () => {
  const body = "await select({ label: 'Team', options: [{ name: 'Developers', value: 'dev' }] });";

  expect((await createProject({ 'commands/go.js': flowOf(body) }).run(['go'])).stderr).toContain('Call that "label".');
});

test('a bundle goes by the name of its file, in the way to resume a run and in its completion', async () => {
  const bundle = await bundled(createProject({ 'commands/ask.js': FLOW }));
  await bundle.run(['ask']);
  const [{ id }] = await bundle.runs();
  const { stdout, stderr } = await bundle.run(['runs:list']);

  expect(stdout + stderr).toContain(`Continue a waiting run with: acme.js runs:resume ${id}\n`);
  expect((await bundle.run(['completion', 'bash'])).stdout).toMatch(/^complete -F \w+ acme\.js$/m);
});

test('runs:resume without an id offers the waiting runs, even behind newer ones', async () => {
  const project = createProject({
    'commands/ask.js': FLOW,
    'cuecard.config.js': "export default { web: { commands: ['*'] } };",
  });
  const none = openTerminal(project, ['runs:resume']);
  await none.shows('No run is waiting or queued.');
  expect(await none.exitCode()).toBe(2);

  const server = await project.serve();
  const waiting = await server.begin('ask');
  for (let newer = 0; newer < 51; newer++) await server.answer(await server.begin('ask'), 'Bob');
  await server.kill();

  const terminal = openTerminal(project, ['runs:resume']);
  await terminal.hidesAfter('waiting: Name', () => terminal.press('enter'));
  await terminal.shows('Name');
  terminal.type('Ada\r');
  await terminal.shows('Hello Ada');

  expect(await terminal.exitCode()).toBe(0);
  expect(JSON.parse((await project.run(['runs:show', waiting.id, '--json'])).stdout).status).toBe('completed');
  expect(await project.run(['runs:resume'])).toMatchObject({ code: 2, stderr: expect.stringContaining('Missing') });
});

test('a step that is listed as a method is told to be listed by name', async () => {
  const project = createProject({ 'commands/go.js': flowOf('').replace("['first', 'second']", '[this.first]') });

  expect((await project.run(['go'])).stderr).toContain("lists a method as a step. List its name, as in ['first'].");
});

test('process.exitCode fails a command, as it fails a script', async () => {
  const project = createProject({
    'commands/plain.js': command('', 'process.exitCode = 5;'),
    'commands/go.js': flowOf('process.exitCode = 6;'),
  });

  expect(await project.run(['plain'])).toEqual({ code: 5, stdout: '', stderr: '' });
  expect((await project.run(['go'])).code).toBe(6);
  expect(await project.runs()).toMatchObject([{ status: 'failed', exitCode: 6 }]);
});

test.each([
  ["['stepOne']", 'stepTwo never runs. Add it to promptFlowSteps(), or remove it.\n'],
  ["this.isVerbose() ? ['stepOne', 'stepTwo'] : ['stepOne']", ''],
  ["['One'].map((name) => 'step' + name)", ''],
])('a step that no list can have is warned of: %s', async (list, stderr) => {
  const project = createProject({
    'commands/go.ts': `import { FlowCommand } from 'cuecard';
      export default class extends FlowCommand({}) { promptFlowSteps() { return ${list}; } stepOne() {} stepTwo() {} }`,
  });

  expect(await project.run(['go'])).toEqual({ code: 0, stdout: '', stderr });
});
