// What the user's code names from its own place is copied, or else is warned of.
import { expect, test } from 'vitest';
import { createProject, exampleFiles } from '../support/project.ts';
import { bundled, command, printed } from './support.ts';

const IMPORTS =
  "import fs from 'node:fs'; import path from 'node:path'; import { fileURLToPath } from 'node:url'; import { Worker } from 'node:worker_threads';";
const project = (files) => createProject({ 'cuecard.config.js': 'export default {};', ...files });

test('computed names, variables and workers are followed, and licences are written', async () => {
  const bundle = await bundled(
    project({
      'tpl/a.txt': 'A',
      'tpl/other.md': '',
      'r.txt': 'R',
      'old.txt': 'O',
      'work/w.js':
        "import { parentPort } from 'node:worker_threads'; import { text } from '../lib/text.js'; parentPort.postMessage(text);",
      'lib/text.js':
        "import fs from 'node:fs'; export const text = fs.readFileSync(new URL('w.txt', import.meta.url), 'utf8');",
      'lib/w.txt': 'W',
      'node_modules/tiny/package.json': '{ "name": "tiny", "version": "1.2.3" }',
      'node_modules/tiny/index.js': '',
      'node_modules/tiny/LICENSE': 'The tiny licence',
      'commands/all.js': command(
        '',
        `const name = 'a';
         const worker = new Worker(new URL('../work/w.js', import.meta.url));
         const files = [new URL(\`../tpl/\${name}.txt\`, import.meta.url), path.join(root, 'r.txt'), __dirname + '/../old.txt'];
         io.line(files.map((file) => fs.readFileSync(file)).join('') + (await new Promise((done) => worker.on('message', done))));`,
        `${IMPORTS} import 'tiny'; const root = path.resolve(import.meta.dirname, '..');
         const __dirname = path.dirname(fileURLToPath(import.meta.url));`,
      ),
    }),
  );

  expect(bundle.made.stderr).not.toMatch(/\.js:\d/);
  expect(await bundle.run(['all'])).toEqual(printed('AROW\n'));
  expect(() => bundle.read('bin/acme.files/tpl/other.md')).toThrow('ENOENT');
  expect(bundle.read('bin/acme.LICENSES.md')).toMatch(
    /## cuecard .*MIT.*## tiny 1\.2\.3\n\nThe tiny licence.*## devalue/s,
  );
});

test('what cannot be followed is warned of, with its file and line', async () => {
  const { made } = await bundled(
    project({
      'w.js': "import 'tiny';",
      'w.ts': '',
      'lib.js': 'export const root = import.meta.dirname;',
      'commands/all.js': command(
        '',
        `
         fs.readFileSync(path.join(import.meta.dirname, '..', io.name));
         fs.writeFileSync(new URL('../out.txt', import.meta.url), '');
         new Worker(new URL('../w.ts', import.meta.url));
         new Worker(new URL('../w.js', import.meta.url));`,
        `${IMPORTS} import '../lib.js';`,
      ),
    }),
  );

  expect(made.stderr).toMatch(/commands\/all\.js:4: .*cannot be copied.*Name a file or a folder/);
  expect(made.stderr).toContain('commands/all.js:5: out.txt is not there');
  expect(made.stderr).toMatch(/commands\/all\.js:6: w\.ts .*Write it in JavaScript/);
  expect(made.stderr).toMatch(/w\.js:1: .*"tiny" was not copied/);
  expect(made.stderr).toMatch(/lib\.js:1: .*cannot be copied/);
});

test('the bundled example keeps its projects in the current folder', async () => {
  const bundle = await bundled(createProject(exampleFiles()));

  expect(bundle.made.stderr).not.toMatch(/\.ts:\d/);
  expect((await bundle.run(['project:publish', 'blog'])).code).toBe(0);
  expect(JSON.parse(bundle.read('projects/blog/config.json')).name).toBe('blog');
});

test("a package's own files are shipped, and one warning names a package whose use cannot be followed", async () => {
  const read = "const { readFileSync } = require('node:fs');";
  const bundle = await bundled(
    createProject({
      'cuecard.config.js': 'export default {};',
      'node_modules/fonts/package.json': '{ "name": "fonts", "main": "js/index.js" }',
      'node_modules/fonts/js/index.js': `${read}
        exports.fixed = () => readFileSync(__dirname + '/data/Courier.afm', 'utf8');
        exports.named = (name) => readFileSync(\`\${__dirname}/../icc/\${name}.icc\`, 'utf8');
        exports.unshipped = () => readFileSync(__dirname + '/data/none.afm');`,
      'node_modules/fonts/js/data/Courier.afm': 'courier',
      'node_modules/fonts/icc/srgb.icc': 'srgb',
      'node_modules/vague/package.json': '{ "name": "vague" }',
      'node_modules/vague/index.js': `${read}
        exports.one = (name) => readFileSync(__dirname + name);
        exports.other = (find) => find(__filename);`,
      'commands/pdf.js': command(
        '',
        "io.line(fonts.fixed() + ' ' + fonts.named('srgb'))",
        "import fonts from 'fonts'; import 'vague';",
      ),
    }),
  );

  expect(await bundle.run(['pdf'])).toEqual(printed('courier srgb\n'));
  expect(bundle.made.stderr.match(/.*The package \S+/g)).toEqual(['node_modules/vague/index.js:2: The package vague']);
});
