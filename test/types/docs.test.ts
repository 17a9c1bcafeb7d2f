import { spawnSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { expect, test } from 'vitest';
import { binOf, root } from '../../scripts/project.js';
import { answers, createProject } from '../support/project.ts';

const PAGES = [
  'README.md',
  ...fs.readdirSync(path.join(root, 'docs')).flatMap((name) => (name.endsWith('.md') ? `docs/${name}` : [])),
];

const read = (page) => fs.readFileSync(path.join(root, page), 'utf8');
const examplesIn = (page) => Array.from(read(page).matchAll(/^```ts\n(.*?)^```/gms), ([, code]) => code);

const SOURCES = fs
  .readdirSync(path.join(root, 'src'), { recursive: true })
  .flatMap((name) => (/\.tsx?$/.test(name) ? `src/${name}` : []));

const EXAMPLE_TAG = /(?<!\w)@example\b/g;

/** The code under each `@example` tag of a source file, without the comment's margin. */
const taggedExamplesIn = (file) =>
  Array.from(
    read(file)
      .replace(/^ *\* ?/gm, '')
      .matchAll(/^@example.*\n```ts\n([\s\S]*?)^```/gm),
    ([, code]) => code,
  );

test('no example escapes the compiler, by an indent or by another name for its language', () => {
  const fences = PAGES.flatMap((page) => read(page).match(/^.*(```|~~~).*$/gm) ?? []);

  expect(fences.filter((fence) => !/^```(ts|sh|sql|json|ini|nginx|text|mermaid|diff)?$/.test(fence))).toEqual([]);
});

test('every @example in the source is a ts block, and reaches the published declarations', () => {
  const tagsIn = (file) => read(file).match(EXAMPLE_TAG)?.length ?? 0;
  const declarationsOf = (file) => file.replace(/^src(.*)\.tsx?$/, 'dist/types$1.d.ts');
  const tagged = SOURCES.filter((file) => tagsIn(file) > 0);

  expect(tagged.filter((file) => taggedExamplesIn(file).length !== tagsIn(file))).toEqual([]);
  expect(tagged.filter((file) => tagsIn(declarationsOf(file)) !== tagsIn(file))).toEqual([]);
});

test('the examples in docs and source compile, with the declarations that a published module needs', () => {
  const asFiles = (origin, examples) => examples.map((code, index) => [`${origin}.${index + 1}.ts`, code]);
  const files = [
    ...PAGES.flatMap((page) => asFiles(page, examplesIn(page))),
    ...SOURCES.flatMap((file) => asFiles(file, taggedExamplesIn(file))),
  ];
  const compilerOptions = {
    strict: true,
    noEmit: true,
    declaration: true,
    module: 'nodenext',
    target: 'es2023',
    types: ['node'],
  };
  const project = createProject({
    ...Object.fromEntries(files),
    'express.d.ts': "declare module 'express';",
    'tsconfig.json': JSON.stringify({ compilerOptions }),
  });
  const installed = (...names) => path.join(project.dir, 'node_modules', ...names);
  for (const name of ['@types', 'awilix', 'fastify', 'hono', 'standardwebhooks', 'zod', 'vitest'])
    fs.symlinkSync(path.join(root, 'node_modules', name), installed(name));

  // Through a link, a declaration could name a type that the package does not export.
  fs.unlinkSync(installed('cuecard'));
  for (const name of ['package.json', 'dist/types'])
    fs.cpSync(path.join(root, name), installed('cuecard', name), { recursive: true });

  const { status, stdout } = spawnSync(process.execPath, [binOf('typescript', 'tsc')], {
    cwd: project.dir,
    encoding: 'utf8',
  });

  expect(files.length).toBeGreaterThan(10);
  expect({ status, stdout }).toEqual({ status: 0, stdout: '' });
});

test("the README's project runs as it says", async () => {
  const project = createProject(
    Object.fromEntries(examplesIn('README.md').map((code) => [/^\/\/ (\S+)/.exec(code)[1], code])),
  );

  expect(await project.run(['release', ...answers({ version: '1.2.0', target: 'live', 'ship-it': 'yes' })])).toEqual({
    code: 0,
    stdout: 'Preparing 1.2.0\nShipped 1.2.0 to live\n',
    stderr: '',
  });
});

test("the docs' links lead somewhere", () => {
  const anchorsIn = (page) =>
    Array.from(read(page).matchAll(/^#+ (.*)$/gm), ([, title]) =>
      title
        .toLowerCase()
        .replace(/[^\w -]/g, '')
        .replaceAll(' ', '-'),
    );
  const broken = PAGES.flatMap((page) =>
    Array.from(
      read(page)
        .replace(/```.*?```|`[^`]*`/gs, '')
        .matchAll(/\]\(([^)#:]*)(?:#([^)]*))?\)/g),
    ).flatMap(([link, file, anchor]) => {
      const target = file ? path.join(page, '..', file) : page;
      const exists = fs.existsSync(path.join(root, target)) && (!anchor || anchorsIn(target).includes(anchor));

      return exists ? [] : `${page}: ${link}`;
    }),
  );

  expect(broken).toEqual([]);
});
