// Each run keeps its folder, whatever another does with process.chdir().
import fs from 'node:fs';
import path from 'node:path';
import { expect, onTestFinished, test, vi } from 'vitest';
import { confirm, download, file } from '../../src/index.ts';
import { attendant, command, createApp, flow } from '../support/app.ts';
import { flowFile } from '../support/flow-file.ts';
import { createProject, scratchFolder } from '../support/project.ts';

const pwd = async (io, cwd?) => (await io.exec('pwd', ['-P'], { silent: true, cwd })).stdout.trim();

/** Moves this process into a new folder that holds `a/b`, until the test ends. */
function enterScratch() {
  const before = process.cwd();
  const home = scratchFolder();
  fs.mkdirSync(path.join(home, 'a/b'), { recursive: true });
  process.chdir(home);
  onTestFinished(() => process.chdir(before));

  return home;
}

/** Runs a command up to its first prompt, and gives a function that answers it and resolves to the run's outcome. */
async function pausedAt(app, name) {
  const frontEnd = attendant();
  const outcome = app.execute(name, { frontEnd });
  const question = await frontEnd.next();

  return (value = true) => question.submit(value).then(() => outcome);
}

test("a run's chdir moves its own programs and files, and nobody else's", async () => {
  const home = enterScratch();
  fs.writeFileSync('given.txt', 'given');
  const app = createApp([
    command('move', async (io) => {
      process.chdir('a');
      await confirm('Go on?');
      return [await pwd(io), await pwd(io, 'b'), fs.readdirSync('.')];
    }),
    command('stay', async (io) => {
      const chosen = await file('File');
      await download({ name: 'saved.txt', content: 'saved' });
      await download({ path: 'given.txt' });
      return [await pwd(io), await pwd(io, 'a'), chosen.path, path.resolve('x')];
    }),
    command('late', (io) => {
      process.chdir('a/b');
      return pwd(io);
    }),
  ]);

  const stay = await pausedAt(app, 'stay');
  const move = await pausedAt(app, 'move');

  expect((await stay('given.txt')).result).toEqual([home, `${home}/a`, `${home}/given.txt`, `${home}/x`]);
  expect((await app.execute('late')).result).toBe(`${home}/a/b`);
  expect((await move()).result).toEqual([`${home}/a`, `${home}/a/b`, ['b']]);
  expect(fs.readdirSync('.')).toEqual(['a', 'given.txt', 'saved.txt']);
});

test('a relative CUECARD_DATABASE does not follow a run that moves before the store is opened', async () => {
  const home = enterScratch();
  vi.stubEnv('CUECARD_DATABASE', 'runs.db');
  onTestFinished(() => vi.unstubAllEnvs());
  const move = command('move', (io) => {
    process.chdir('a');
    return io.call('recorded');
  });

  expect((await createApp([move, flow('recorded', { one() {} })]).execute('move')).exitCode).toBe(0);
  expect([`${home}/runs.db`, `${home}/a/runs.db`].map(fs.existsSync)).toEqual([true, false]);
});

test.each([
  ['in an earlier step', () => process.chdir('a'), () => process.chdir('b')],
  ['inside once()', () => {}, (io) => io.once('enter', () => process.chdir('a/b'))],
])('a chdir %s holds when the run is replayed', async (_, first, second) => {
  const home = enterScratch();
  const Move = flow('move', {
    first,
    async second() {
      await second(this);
      await confirm({ label: 'Go on?', name: 'go' });
      return pwd(this);
    },
  });
  const { runId } = await createApp([Move]).execute('move');
  process.chdir(home);

  expect((await createApp([Move]).resume(runId, { go: true })).result).toBe(`${home}/a/b`);
});

test("Back runs an undo method in the run's folder, and then returns to where the step began", async () => {
  const home = enterScratch();
  const seen = [];
  const Move = flow(
    { signature: 'move', back: true },
    {
      async first() {
        await confirm('First?');
        process.chdir('a');
        seen.push(await pwd(this));
      },
      second: () => confirm('Second?'),
    },
  );
  Move.prototype.undoFirst = async function () {
    seen.push(await pwd(this));
  };
  const frontEnd = attendant();
  const outcome = createApp([Move]).execute('move', { frontEnd });

  await (await frontEnd.next()).submit(true);
  await (await frontEnd.next()).back();
  for (let count = 0; count < 2; count++) await (await frontEnd.next()).submit(true);

  expect([(await outcome).exitCode, ...seen]).toEqual([0, `${home}/a`, `${home}/a`, `${home}/a`]);
});

test('a run whose folder has gone starts no program in another, unless --here is given', async () => {
  const home = enterScratch();
  const Move = flow('move', {
    first: () => process.chdir('a'),
    async second() {
      await confirm({ label: 'Go on?', name: 'go' });
      return pwd(this);
    },
  });
  const app = createApp([Move]);
  const { runId } = await app.execute('move');
  process.chdir(home);
  fs.rmSync('a', { recursive: true });

  await app.resume(runId, { go: true });
  expect((await app.record(runId)).error.message).toContain(`"${home}/a" does not exist`);
  expect((await app.execute(['runs:retry', runId, '--here'])).result).toBe(home);
});

test('on a server, also where chdir is imported by name, and after a restart', async () => {
  const where = "async where() { await confirm('Go on?'); return (await this.exec('pwd', ['-P'])).stdout.trim(); }";
  const project = createProject({
    'inner/keep': '',
    'cuecard.config.js': "import 'node:process'; export default { name: 'acme', web: { commands: ['*'] } };",
    'commands/move.js': `import { chdir } from 'node:process'; ${flowFile({}, `move() { chdir('inner'); }, ${where}`)}`,
    'commands/stay.js': flowFile({}, where),
  });
  const before = await project.serve();
  const moved = await before.begin('move');

  expect((await before.answer(await before.begin('stay'), true)).result).toBe(project.dir);
  await before.kill();
  expect((await (await project.serve()).answer(moved, true)).result).toBe(`${project.dir}/inner`);
});

test('a chdir holds although another package caches process.cwd(), as graceful-fs does', async () => {
  const home = enterScratch();
  const app = createApp([
    command('move', (io) => {
      const { cwd, chdir } = process;
      let cached: string | undefined;
      process.cwd = () => (cached ??= cwd());
      process.chdir = (folder) => {
        cached = undefined;
        chdir(folder);
      };
      onTestFinished(() => void Object.assign(process, { cwd, chdir }));

      process.chdir('a');
      return pwd(io);
    }),
  ]);

  expect((await app.execute('move')).result).toBe(`${home}/a`);
});
