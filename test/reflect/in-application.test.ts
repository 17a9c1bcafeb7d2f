import fs from 'node:fs';
import path from 'node:path';
import { expect, test } from 'vitest';
import { reflect } from '../../src/main/entry-points/reflect.ts';
import { drive } from '../support/project.ts';
import { watchStart } from '../support/watch-start.ts';
import { classProject, printed, refused } from './support.ts';

const CONFIG = {
  'cuecard.config.js': `
    import { reflect } from 'cuecard/reflect';
    export default {
      name: 'acme',
      commands: [reflect('./calculator.ts', { name: 'calc', history: true }), reflect('./login.js')],
      web: { commands: ['calc:*', 'log-in'] },
    };`,
  'login.js': 'export function logIn(user, password) { return user + " used " + password; }',
};

test('a reflected class in the config has help, completion and a record', async () => {
  const project = classProject(CONFIG);
  const env = { CUECARD_COMPLETE: 'fish', CUECARD_COMPLETE_LINE: 'cuecard calc:round-off 1 ' };

  expect((await project.run(['list'])).stdout).toMatch(/calc:add +Adds numbers\./);
  expect((await project.run(['help', 'calc:add'])).stdout).toContain('Where to start');
  expect((await project.run([], '', { env })).stdout).toBe('values\nup\ndown\n');
  expect(await project.run(['calc', 'add', '1', '2'])).toEqual(printed('3\n'));
  expect(await project.runs()).toMatchObject([{ command: 'calc:add', status: 'completed', exitCode: 0, result: 3 }]);
});

test('it is served to the browser, and its secrets are masked', async () => {
  const server = await classProject(CONFIG).serve();
  const { commands } = (await server.request('GET', '/commands')).body;

  expect(commands.find(({ name }) => name === 'calc:round-off').arguments[1].choices).toEqual(['up', 'down']);
  expect(await server.begin('calc:add', { first: 1.26, precision: 1 })).toMatchObject({ result: 11.3, origin: 'web' });
  expect((await server.request('POST', '/runs', { command: 'calc:add', input: { first: 'x' } })).status).toBe(422);
  expect((await server.request('POST', '/runs', { command: 'calc:reveal' })).status).toBe(404);
  expect((await server.begin('log-in', { user: 'ada', password: 'hunter2' })).result).toBe('ada used ********');
});

test('the parser is loaded only when a file that was read has changed, and never for a plain command', async () => {
  const project = classProject({
    'cuecard.config.js': 'export default {};',
    'commands/plain.js': "import { defineCommand } from 'cuecard'; export default defineCommand({ handle() {} });",
  });
  const scriptsOf = async (...words) => (await watchStart(project, words)).scripts.map(({ name }) => name).join();

  expect(await scriptsOf('plain')).not.toContain('reflect');
  expect(await scriptsOf('class:run', 'calculator.ts')).toContain('reflect-source-syntax');
  expect(await scriptsOf('class:run', 'calculator.ts')).not.toContain('reflect-source');
  expect(fs.readdirSync(path.join(project.dir, '.cuecard/reflect'))).toHaveLength(1);

  project.write('types.ts', "export type Rounding = 'up' | 'down' | 'even';");
  expect(await project.call('calculator.ts', 'round-off', '1', 'even')).toEqual(printed('1\n'));
});

test('a reflection is a program and a shell of its own', async () => {
  const program = (file, method) =>
    `import { reflect } from 'cuecard/reflect'; await reflect('${file}', { name: 'calc' }).${method}();`;
  const { dir, env } = classProject({
    'bin/run.js': program('../calculator.ts', 'run'),
    'bin/shell.js': program('../calculator.ts', 'shell'),
    'bin/lost.js': program('../lost.ts', 'run'),
  });
  const run = (name, ...rest) => drive(dir, env, path.join(dir, 'bin', name)).run(...rest);

  expect(await run('run.js', ['add', '1', '2'])).toEqual(printed('3\n'));
  expect(await run('run.js', ['add'])).toEqual(refused(2, 'See the usage with: calc add --help'));
  expect(await run('shell.js', ['--precision=0'], 'add 1.2 1\n')).toEqual(printed('2\n'));
  expect(await run('lost.js', [])).toEqual(refused(1, 'lost.ts cannot be read. There is no such file.'));
});

test('reflect() explains its misuse', () => {
  expect(() => reflect(class {})).toThrow('it takes a file');
  expect(() => reflect('./a.ts', { nmae: 'a' })).toThrow('Did you mean name?');
  expect(() => reflect('./a.ts', { name: 'a b' })).toThrow('cannot name a command');
});
