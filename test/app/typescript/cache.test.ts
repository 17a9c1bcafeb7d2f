import fs from 'node:fs';
import path from 'node:path';
import { expect, test } from 'vitest';
import { watchStart } from '../../support/watch-start.ts';
import { describeOnNodes, projectOf, shown, tsconfig } from './support.ts';

const saying = (text) => `export const result: string = '${text}';`;
const HAS_FIELD = "export const result = 'field' in new (class { field?: string })();";

function cached(row = {}) {
  const project = projectOf({ main: saying('one'), isCopied: true, ...row });
  const cache = path.join(project.own, 'node_modules/.cache/cuecard/typescript');
  const entries = () => fs.readdirSync(cache).filter((name) => name !== 'pruned');
  const entryWith = (text) =>
    entries()
      .map((name) => path.join(cache, name))
      .find((file) => fs.readFileSync(file, 'utf8').includes(text));

  /** Changes the compiled code alone, so that a start shows whether it has used the entry. */
  function tamper() {
    const file = entryWith('"one"');
    fs.writeFileSync(file, fs.readFileSync(file, 'utf8').replace('"one"', '"hit"'));
    return file;
  }

  return { ...project, cache, entries, tamper };
}

describeOnNodes((node) => {
  test.each(['module', 'commonjs'])('an edit that keeps size and time is seen in a %s package', async (type) => {
    const project = cached({ type });
    const file = project.inProject('main.ts');
    fs.utimesSync(file, 1000, 1000);
    await project.probe(node);
    project.tamper();
    expect(await project.probe(node)).toEqual(shown('hit'));

    const before = project.entries();
    project.write('main.ts', saying('two'));
    fs.utimesSync(file, 1000, 1000);

    expect(await project.probe(node)).toEqual(shown('two'));
    expect(project.entries()).toEqual(before);
  });
});

test('a warm start loads no compiler', async () => {
  const project = cached({ type: 'commonjs' });
  const loadedBy = ({ scripts, required }) => [...scripts.map(({ name }) => name), ...required].join();
  const COMPILERS = /esbuild|tsx|typescript-(transform|syntax|metadata)/;

  expect(loadedBy(await watchStart(project, ['probe']))).toMatch(COMPILERS);
  expect(loadedBy(await watchStart(project, ['probe']))).not.toMatch(COMPILERS);
});

test('an edit of a long file is seen', async () => {
  const padding = `// ${'-'.repeat(200_000)}\n`;
  const project = cached({ main: padding + saying('one') });
  await project.probe();
  project.write('main.ts', padding + saying('two'));

  expect(await project.probe()).toEqual(shown('two'));
});

test('a new file and a changed alias are seen', async () => {
  const files = { 'tsconfig.json': tsconfig({ paths: { '@/*': ['./a/*'] } }), 'a/x/index.ts': saying('folder') };
  const project = cached({ main: "export * from '@/x';", files: { ...files, 'b/x.ts': saying('other') } });
  expect(await project.probe()).toEqual(shown('folder'));

  project.write('a/x.ts', saying('file'));
  expect(await project.probe()).toEqual(shown('file'));

  project.write('tsconfig.json', tsconfig({ paths: { '@/*': ['./b/*'] } }));
  expect(await project.probe()).toEqual(shown('other'));
});

test('a change in what a tsconfig extends is seen, and one of its include', async () => {
  const files = { 'tsconfig.json': '{ "extends": "./base.json" }', 'base.json': tsconfig({ target: 'es2022' }) };
  const project = cached({ main: HAS_FIELD, files });
  expect(await project.probe()).toEqual(shown(true));

  project.write('base.json', tsconfig({ target: 'es2020' }));
  expect(await project.probe()).toEqual(shown(false));

  project.write('base.json', tsconfig({ target: 'es2020' }, { include: ['commands'] }));
  expect(await project.probe()).toEqual(shown(true));
});

test('another build of the loader, as with another esbuild, compiles anew', async () => {
  const project = cached();
  await project.probe();
  project.tamper();
  expect(await project.probe()).toEqual(shown('hit'));

  const chunk = 'node_modules/cuecard/dist/typescript.cjs';
  project.write(
    chunk,
    project
      .read(chunk)
      .replaceAll('\\\n', '')
      .replace(/"[0-9a-f]{40}"/, '"another"'),
  );
  expect(await project.probe()).toEqual(shown('one'));
});

test('an entry that is cut short is made anew', async () => {
  const project = cached();
  await project.probe();
  fs.truncateSync(project.tamper(), 40);

  expect(await project.probe()).toEqual(shown('one'));
});

test.runIf(process.geteuid?.() === 0)("another user's entry is not run, nor is their folder written to", async () => {
  const project = cached();
  await project.probe();
  const entry = project.tamper();
  for (const each of [entry, project.cache]) fs.chownSync(each, 12345, 12345);

  expect(await project.probe()).toEqual(shown('one'));
  expect(fs.statSync(entry).uid).toBe(12345);
});

test("where the package cannot hold the cache the user's folder does, and without either it still runs", async () => {
  const project = cached();
  project.write('node_modules/cuecard/node_modules/.cache', 'not a folder');
  const env = { XDG_CACHE_HOME: project.inProject('caches') };

  expect(await project.probe(undefined, { env })).toEqual(shown('one'));
  expect(fs.readdirSync(project.inProject('caches/cuecard/.typescript')).length).toBeGreaterThan(3);
  expect(await project.probe(undefined, { env: { XDG_CACHE_HOME: project.inProject('main.ts') } })).toEqual(
    shown('one'),
  );
});

test('NODE_DISABLE_COMPILE_CACHE turns it off', async () => {
  const project = cached({ env: { NODE_DISABLE_COMPILE_CACHE: '1' } });

  expect(await project.probe()).toEqual(shown('one'));
  expect(fs.existsSync(project.cache)).toBe(false);
});

test('processes that fill it at once leave whole entries', async () => {
  const project = cached();
  const starts = await Promise.all(Array.from({ length: 4 }, () => project.probe()));

  expect([...starts, await project.probe()]).toEqual(Array(5).fill(shown('one')));
  expect(project.entries()).toHaveLength(3);
});

test('the oldest entries go when it outgrows its limit', async () => {
  const project = cached();
  fs.mkdirSync(project.cache, { recursive: true });
  for (const [index, name] of ['oldest', 'older'].entries()) {
    const file = path.join(project.cache, name);
    fs.writeFileSync(file, '');
    fs.truncateSync(file, 60e6);
    fs.utimesSync(file, 1000 + index, 1000 + index);
  }

  expect(await project.probe()).toEqual(shown('one'));
  expect(project.entries().filter((name) => name.startsWith('old'))).toEqual(['older']);
});
