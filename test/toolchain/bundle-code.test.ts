// Code means in a bundle what it means outside one.
import { beforeAll, describe, expect, test } from 'vitest';
import { createProject, whenSuiteIsDone } from '../support/project.ts';
import { bundled, command, printed } from './support.ts';

const FILES = {
  'cuecard.config.ts': `
    import './setup.ts';
    import { seen } from './shared.ts';
    export default { description: await Promise.resolve(seen) };`,
  'setup.ts': "process.env.SET_UP = 'set up first';",
  'shared.ts': 'export const seen = process.env.SET_UP; export let count = 0; export function add() { count++; }',
  'commands/order.ts': command('', 'add(); io.line(seen + count)', "import { add, count, seen } from '../shared.ts';"),

  'slow.ts': `
    import {
      add,
    } from './shared.ts';
    export * from './shared.ts';
    export let text = \`
import x from "y";\`;
    for await (const part of [Promise.resolve('!')]) text += part;
    export default function fail() { throw new Error('late'); }`,
  'middle.ts': "import { text, seen } from './slow.ts'; export const copy = text.trim() + seen;",
  'commands/awaits.ts': command('', 'io.line(copy)', "import { copy } from '../middle.ts';"),
  'commands/awaits-lazily.ts': command('', "io.line((await import('../middle.ts')).copy)"),
  'commands/fails-late.ts': command('', 'fail()', "import fail from '../slow.ts';"),

  'node_modules/old/package.json': '{ "name": "old", "version": "3.0.0" }',
  'node_modules/old/index.js': `#!/usr/bin/env node
    const path = require('path');
    try { require('not-installed'); } catch (error) { exports.missing = error.code; }
    exports.version = require('./package.json').version;
    exports.table = () => require('fs').readFileSync(path.join(__dirname, 'data', 'table.txt'), 'utf8');
    exports.back = require('./cycle').seen;`,
  'node_modules/old/cycle.js': "exports.seen = require('./').version;",
  'node_modules/old/data/table.txt': 'a table',
  'node_modules/compiled/package.json': '{}',
  'node_modules/compiled/index.js': "exports.__esModule = true; exports.default = 'inner';",
  'commands/dependencies.ts': command(
    '',
    "io.line([old.missing, version, old.table(), old.back, compiled.default, require('../data.json').size].join())",
    `import old, { version } from 'old'; import compiled from 'compiled'; import { createRequire } from 'node:module';
     const require = createRequire(import.meta.url);`,
  ),
  'data.json': '{ "size": 5 }',
  'commands/common.cjs':
    "module.exports = require('cuecard').defineCommand({ handle: (io) => io.line(require('../data.json').size) });",

  'template.txt': 'a template',
  'commands/reads.ts': command(
    '',
    "io.line(fs.readFileSync(new URL('../template.txt', import.meta.url), 'utf8') + Size.Large + data.size + Named.name)",
    `import fs from 'node:fs'; import data from '../data.json' with { type: 'json' };
     enum Size { Large = ' large ' } class Named { static self = Named; }`,
  ),

  'lib/risky.ts': 'interface Unused {\n  a: 1;\n}\n\nexport function risky(): never {\n  throw new Error("Boom");\n}\n',
  'commands/fails.ts': command('', '\n\nrisky();', "import { risky } from '../lib/risky.js';"),
};

describe('a bundle', () => {
  const whenDone = whenSuiteIsDone();
  let project: ReturnType<typeof createProject>;
  let bundle: Awaited<ReturnType<typeof bundled>>;

  beforeAll(async () => {
    project = createProject(FILES, {}, whenDone);
    bundle = await bundled(project, whenDone);
  });

  test.each([
    ['order', 'set up first1'],
    ['awaits', 'import x from "y";!set up first'],
    ['awaits-lazily', 'import x from "y";!set up first'],
    ['dependencies', 'MODULE_NOT_FOUND,3.0.0,a table,3.0.0,inner,5'],
    ['common', '5'],
    ['reads', 'a template large 5Named'],
  ])('prints for %s what the sources print', async (name, line) => {
    expect(await Promise.all([project.run([name]), bundle.run([name])])).toEqual([
      printed(`${line}\n`),
      printed(`${line}\n`),
    ]);
  });

  test('has stack traces that point at the source', async () => {
    expect((await bundle.run(['fails', '-v'])).stderr).toMatch(
      /Error: Boom\n +at risky \(lib\/risky\.ts:6:9\)\n +at .*commands\/fails\.ts:5:1\)?\n/,
    );
    expect((await bundle.run(['fails-late', '-v'])).stderr).toMatch(/at fail \(slow\.ts:9:44\)/);
  });

  test('names the files that it copied beside itself', () => {
    expect(bundle.made.stderr).toContain('Keep dist/acme.files beside it: files of old, template.txt');
  });
});
