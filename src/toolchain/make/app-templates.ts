// The files that `make:app` writes.
import type { NewFiles } from './new-files.ts';
import { ownManifest } from './own-copy.ts';
import { flowSource } from './part-templates.ts';

const TSCONFIG = {
  compilerOptions: {
    target: 'es2023',
    module: 'nodenext',
    types: ['node'],
    strict: true,
    noEmit: true,
    allowImportingTsExtensions: true,
    skipLibCheck: true,
  },
  exclude: ['node_modules', 'dist'],
};

/** All that an existing project gets. */
export const APPLICATION_FILES = {
  'cuecard.config.ts': `import { defineConfig } from 'cuecard';

export default defineConfig({
  commands: ['./commands'],
  // What web:serve lets a browser run.
  web: { commands: ['hello'] },
});
`,
  'commands/hello.ts': flowSource('hello'),
};

/** What a new project cannot do without. `tarball` is the path of Cuecard in it. */
export function projectFiles(name: string, tarball: string): NewFiles {
  return {
    'package.json': asJson(manifestOf(name, tarball)),
    'tsconfig.json': asJson(TSCONFIG),
    ...APPLICATION_FILES,
    'test/hello.test.ts': `import { test } from 'node:test';
import { testCommand } from 'cuecard/testing';
import Hello from '../commands/hello.js';

test('hello greets by name', async () => {
  await testCommand(Hello)
    .expectsQuestion('Name', 'Ada')
    .expectsConfirmation('Greet Ada?', true)
    .expectsOutputToContain('Hello Ada')
    .expectsExitCode(0)
    .run();
});
`,
  };
}

/** Files that a new project gets unless they exist already, as they may in a fresh repository. */
export function optionalFiles(name: string): NewFiles {
  return {
    '.gitignore': 'node_modules/\ndist/\n.cuecard/\n.env\n.env.*\n!.env.example\ncuecard.config.local.*\n',
    'README.md': `# ${name}

\`\`\`sh
npm install
npm start -- hello                 # runs a command in the terminal
npm run dev                        # serves it to a browser, and reloads at each change
npm start -- web:serve             # serves it in production
npm start -- make:command db:seed  # also make:flow and make:module
npm test
npm run typecheck
npm run build                      # bundles it into dist/, for machines with only Node
\`\`\`

\`vendor/\` holds the copy of Cuecard that this project depends on. Keep it in git.
`,
  };
}

function manifestOf(name: string, tarball: string): object {
  const { engines, devDependencies } = ownManifest();

  return {
    name,
    version: '0.1.0',
    private: true,
    type: 'module',
    engines,
    scripts: {
      start: 'cuecard',
      dev: 'cuecard web:serve --watch',
      test: 'node --import cuecard/register --test test/*.test.ts',
      typecheck: 'tsc',
      build: 'cuecard make:bundle',
    },
    dependencies: { cuecard: `file:${tarball}` },
    devDependencies: {
      '@types/node': devDependencies['@types/node'],
      typescript: devDependencies.typescript,
    },
  };
}

function asJson(value: object): string {
  return `${JSON.stringify(value, null, 2)}\n`;
}
