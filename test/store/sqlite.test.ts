import fs from 'node:fs';
import path from 'node:path';
import { describe, expect, onTestFinished, test } from 'vitest';
import { openSqlite as openFile } from '../../scripts/sqlite.js';
import { openSqliteStore } from '../../src/store/sqlite/store.ts';
import { createProject, scratchFolder } from '../support/project.ts';
import { storeContract } from './contract.ts';

describe('the store contract', () => {
  storeContract(async () => {
    const store = await openSqliteStore(path.join(scratchFolder(), 'runs.db'));
    onTestFinished(() => store.close());

    return store;
  });
});

const FILES = {
  'commands/flow.js': `
    import { FlowCommand } from 'cuecard';

    export default class extends FlowCommand({}) {
      promptFlowSteps() { return ['one', 'two']; }
      one() { this.line('one'); }
      two() { this.line('two'); }
    }`,
  'commands/plain.js': "import { defineCommand } from 'cuecard'; export default defineCommand({ handle() {} });",
  'commands/logged.js':
    "import { defineCommand } from 'cuecard'; export default defineCommand({ history: true, handle() {} });",
  'commands/alone.js':
    "import { defineCommand } from 'cuecard'; export default defineCommand({ isolated: true, handle() {} });",
};

function change(project, file, statements) {
  const database = openFile(path.join(project.dir, file));
  database.exec(statements);
  database.close();

  return fs.readFileSync(path.join(project.dir, file));
}

test('processes that start together on no database all succeed, with one key', async () => {
  const project = createProject(FILES);

  const results = await Promise.all(Array.from({ length: 8 }, () => project.run(['flow'])));

  expect(results).toEqual(Array(8).fill({ code: 0, stdout: 'one\ntwo\n', stderr: '' }));
  expect((await project.runs()).map(({ status }) => status)).toEqual(Array(8).fill('completed'));
  expect(fs.readdirSync(`${project.dir}/.cuecard`).filter((name) => name.includes('key'))).toEqual(['runs.key']);
  expect(project.read('.cuecard/.gitignore')).toBe('*\n');
});

test('a plain command opens no database unless it asks for history', async () => {
  const project = createProject(FILES);

  await project.run(['plain']);
  expect(project.exists('.cuecard')).toBe(false);

  await project.run(['logged']);
  expect(await project.runs()).toMatchObject([{ command: 'logged', steps: ['handle'], status: 'completed' }]);
});

test("without a config file, the database is in the user's state folder", async () => {
  const project = createProject(FILES, { XDG_STATE_HOME: '' });
  project.remove('cuecard.config.js');

  const created = JSON.parse((await project.run(['runs:migrate', '--json'])).stdout);

  expect(created).toEqual({
    database: expect.stringMatching(/(\.local\/state|Application Support)\/acme\/runs\.db$/),
    version: 2,
    previousVersion: 0,
    migrations: [],
  });
  expect((await project.run(['runs:migrate'])).stdout).toContain('Nothing to migrate');
});

test.each([
  [
    'from a newer version',
    'PRAGMA application_id = 0x43756563; PRAGMA user_version = 999',
    'written by a newer version of Cuecard',
  ],
  ['of another program', 'CREATE TABLE customers (name)', "another program's database"],
])('a database %s is refused untouched', async (_, statements, message) => {
  const project = createProject(FILES, { CUECARD_DATABASE: 'other.db' });
  const before = change(project, 'other.db', statements);

  expect(await project.run(['flow'])).toEqual({ code: 1, stdout: '', stderr: expect.stringContaining(message) });
  expect(fs.readFileSync(`${project.dir}/other.db`).equals(before)).toBe(true);
  expect(project.exists('other.key')).toBe(false);
});

test.each([
  ['package.json', 'It is not a SQLite database'],
  ['package.json/runs.db', 'cannot be created'],
  ['mysql://admin:hunter2@db/runs', 'must be the path of a SQLite file or a postgres:// URL, not "mysql:"'],
])('CUECARD_DATABASE=%s is an error, and nothing runs', async (location, message) => {
  const result = await createProject(FILES, { CUECARD_DATABASE: location }).run(['flow']);

  expect(result).toEqual({ code: 1, stdout: '', stderr: expect.stringContaining(message) });
  expect(result.stderr).not.toContain('hunter2');
});

test('where the default database cannot be made, a flow warns and runs, and an isolated command does not', async () => {
  const project = createProject({ ...FILES, '.cuecard': 'a file is in the way' });

  expect(await project.run(['flow'])).toEqual({
    code: 0,
    stdout: 'one\ntwo\n',
    stderr: expect.stringMatching(/^This run is not recorded[^\n]*\n$/),
  });
  expect(await project.run(['alone'])).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('Set CUECARD_DATABASE'),
  });
});

test('a write that fails stops the run before its next step', async () => {
  const project = createProject(FILES);
  await project.run(['runs:migrate']);
  change(
    project,
    '.cuecard/runs.db',
    "CREATE TRIGGER refuse BEFORE INSERT ON steps WHEN new.name = 'two' BEGIN SELECT raise(ABORT, 'no room'); END",
  );

  expect(await project.run(['flow'])).toMatchObject({
    code: 1,
    stdout: 'one\n',
    stderr: expect.stringContaining('no room'),
  });
  expect(await project.runs()).toMatchObject([{ status: 'interrupted', failedAtStep: 'one' }]);
});
