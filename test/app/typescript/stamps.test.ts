// The index of commands, and whoever else asks whether a file's imports have changed.
import fs from 'node:fs';
import path from 'node:path';
import { expect, test } from 'vitest';
import { Stamper } from '../../../src/app/lookup/stamps.ts';
import { scratchFolder } from '../../support/project.ts';
import { projectOf, tsconfig } from './support.ts';

const offering = (name) => `export const regions = ['${name}'];`;
const commandWith = (line) => `import { defineCommand } from 'cuecard'; ${line}
  export default defineCommand({ options: { region: { type: 'string', choices: regions } }, handle() {} });`;
const importing = (specifier) => commandWith(`import { regions } from '${specifier}';`);

const FILES = {
  'tsconfig.json': '{ "extends": "./base.json" }',
  'base.json': tsconfig({ paths: { '@/*': ['./lib/*'] } }),
  'lib/package.json': '{ "type": "module", "exports": { "./regions": { "import": "./regions/index.js" } } }',
  'lib/regions/index.ts': offering('north'),
  'other/regions.ts': offering('south'),
};
const EDIT = ['lib/regions/index.ts', offering('south')];

test.each([
  ['an edit behind an alias', importing('@/regions'), EDIT],
  ['an edit behind the imports of package.json', importing('#regions'), EDIT],
  ['an edit in a workspace package', importing('shared/regions'), EDIT],
  ['an edit behind import()', commandWith("const { regions } = await import('../lib/regions');"), EDIT],
  [
    'an alias that leads elsewhere',
    importing('@/regions'),
    ['base.json', tsconfig({ paths: { '@/*': ['./other/*'] } })],
  ],
  ['a new file that comes first', importing('../lib/regions'), ['lib/regions.ts', offering('south')]],
])('the saved index follows %s', async (_, source, [file, text]) => {
  const project = projectOf({
    main: 'export const result = 1;',
    manifest: { imports: { '#regions': './lib/regions/index.js' } },
    files: { ...FILES, 'commands/deploy.ts': source },
    links: { 'node_modules/shared': 'lib' },
  });
  const described = async () =>
    (await project.run(['list', '--json'])).stdout + (await project.run(['help', 'deploy'])).stdout;
  expect(await described()).toContain('north');
  expect(project.read('.cuecard/commands.json')).toContain('north');

  project.write(file, text);
  expect((await project.run(['help', 'deploy'])).stdout).toContain('south');
});

test("stamps reach all of the user's files, and no installed package", () => {
  const dir = scratchFolder();
  const reached = {
    'main.ts': `import 'dep'; import 'node:fs'; import 'fs'; import 'missing'; export * from './view.js'; import 'acme/self';
      require("./data.json"); import(/* lazy */ \`./late\`); import(\`./plugins/\${name}.js\`); import('./a.mjs?fresh');`,
    'view.tsx': "import { b } from '@/b';",
    'src/b.ts': "import '../main';",
    'data.json': '{}',
    'late.ts': '',
    'a.mts': '',
    'self.ts': '',
    'plugins/one.ts': '',
    'plugins/two.js': '',
    'tsconfig.json': tsconfig({ paths: { '@/*': ['./src/*'] } }),
    'package.json': '{ "name": "acme", "exports": { "./self": "./self.ts" } }',
  };
  const others = { 'node_modules/dep/index.js': '', 'plugins/notes.md': '', 'unused.ts': '' };
  for (const [name, text] of Object.entries({ ...reached, ...others })) {
    fs.mkdirSync(path.dirname(path.join(dir, name)), { recursive: true });
    fs.writeFileSync(path.join(dir, name), text);
  }

  const stamped = Object.keys(new Stamper().stampsOf(path.join(dir, 'main.ts'))).filter((file) => file.startsWith(dir));
  expect(stamped.map((file) => path.relative(dir, file)).sort()).toEqual(Object.keys(reached).sort());
});
