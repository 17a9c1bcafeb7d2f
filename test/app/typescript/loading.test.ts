import { describe, expect, test } from 'vitest';
import { describeOnNodes, projectOf, shown } from './support.ts';
import { ROWS } from './table.js';

const rowCalled = (name) => ROWS.find((row) => row.name.startsWith(name));

describeOnNodes((node) => {
  // In a CommonJS package nearly all goes through require(), whose hooks are the same on every Node.
  describe.each(node === process.execPath ? ['module', 'commonjs'] : ['module'])('in a package of type %s', (type) => {
    test.each(ROWS.filter((row) => row.type === type))('$name', async (row) => {
      expect(await projectOf(row).probe(node)).toEqual(shown(row.result));
    });
  });

  test.each(['paths, with', 'names from TypeScript'])('under tsx: %s…', async (name) => {
    const row = rowCalled(name);

    expect(await projectOf(row).probe(node, { flags: ['--import', 'tsx'] })).toEqual(shown(row.result));
  });

  test('a loader on the command line sees a file first', async () => {
    const loader = `export async function load(url, context, next) {
      const loaded = await next(url, context);
      return url.endsWith('main.ts') ? { ...loaded, source: String(loaded.source).replace('old', 'new') } : loaded;
    }`;
    const project = projectOf({ main: "export const result: string = 'old';", files: { 'loader.mjs': loader } });

    expect(await project.probe(node, { flags: ['--no-warnings', '--loader', './loader.mjs'] })).toEqual(shown('new'));
  });

  test.each(['module', 'commonjs'])('a syntax error in a %s package names its file and line, once', async (type) => {
    const project = projectOf({ type, main: "export * from './a.mts';", files: { 'a.mts': '\nconst a: = 1;' } });
    const { code, stderr } = await project.probe(node);

    expect(code).toBe(1);
    expect(stderr).toContain(`${project.inProject('a.mts')}:2:9: ERROR: Unexpected "="`);
    expect(stderr).not.toContain('It happened in');
  });

  test('the handlers that Node 23 has for .cts and .mts are replaced', async () => {
    const row = rowCalled('require() of TypeScript');
    const project = projectOf(row);
    project.write('older.cjs', "require.extensions['.cts'] = require.extensions['.mts'] = () => {};");

    expect(await project.probe(node, { flags: ['--require', './older.cjs'] })).toEqual(shown(row.result));
  });

  test("require() of a module that awaits fails with Node's code", async () => {
    const main = "export let result; try { require('./a.mts'); } catch (error) { result = error.code; }";
    const project = projectOf({ type: 'commonjs', main, files: { 'a.mts': 'await 1; export {};' } });

    expect(await project.probe(node)).toEqual(shown('ERR_REQUIRE_ASYNC_MODULE'));
  });
});
