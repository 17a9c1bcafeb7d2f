// Each entry point's exports, and every type that they reach, as API Extractor reads them from the declarations.
import fs from 'node:fs';
import path from 'node:path';
import { pathToFileURL } from 'node:url';
import { Extractor, ExtractorConfig } from '@microsoft/api-extractor';
import { manifest, root } from '../project.js';
import { block } from './layout.js';

/** Sync is a module, whose routes have no schemas in the OpenAPI document. These types stand in for them. */
const SYNC_SHAPES = {
  "The bodies of sync's REST API": "export * from './dist/types/sync/web/shapes.js';",
  'The messages between platforms':
    "export { Exchanges, Message, PROTOCOL, Receipt } from './dist/types/sync/wire/messages.js';",
};

export async function describe(scratch) {
  const entryPoints = Object.entries(manifest.exports).filter(([, { types }]) => types);
  const others = Object.keys(manifest.exports).filter((name) => !manifest.exports[name].types);
  const sources = [
    ...entryPoints.map(([, { types }]) => `export * from '${types.replace(/\.d\.ts$/, '.js')}';`),
    ...Object.values(SYNC_SHAPES),
  ];

  const declarations = declarationsIn(extract(scratch, sources));
  const namesOf = (index) => namesIn(declarations.find((each) => each.startsWith(`namespace part${index} `)));

  const lists = await Promise.all(
    entryPoints.map(async ([name, { default: file }], index) => {
      // A class that is exported only as a type looks the same in the declarations.
      const values = await import(pathToFileURL(path.join(root, file)));
      const lines = namesOf(index).map((each) => (each.split(' ').at(-1) in values ? each : `type ${each}`));

      return block(`Exports of ${path.posix.join(manifest.name, name)}`, lines);
    }),
  );

  return [
    ...lists,
    block(
      'Entry points without types',
      others.map((name) => path.posix.join(manifest.name, name)),
    ),
    ...Object.keys(SYNC_SHAPES).map((title, index) => block(title, namesOf(entryPoints.length + index))),
    ...declarations.filter((each) => !/^(namespace part\d+ |export \{)/.test(each)).map(withoutWording),
  ];
}

/** One report for all the sources, each as a namespace, so that the types which they share are in it once. */
function extract(folder, sources) {
  const write = (name, text) => fs.writeFileSync(path.join(folder, name), text);

  fs.cpSync(path.join(root, 'dist/types'), path.join(folder, 'dist/types'), { recursive: true });
  write('package.json', JSON.stringify({ name: manifest.name, type: 'module' }));
  for (const [index, source] of sources.entries()) write(`part${index}.d.ts`, source);
  write(
    'all.d.ts',
    sources
      .map((_, index) => `import * as part${index} from './part${index}.js';\nexport { part${index} };\n`)
      .join(''),
  );
  fs.symlinkSync(path.join(root, 'node_modules'), path.join(folder, 'node_modules'), 'junction');

  const compilerOptions = { strict: true, module: 'nodenext', lib: ['es2023'], types: ['node'] };
  const config = ExtractorConfig.prepare({
    packageJsonFullPath: path.join(folder, 'package.json'),
    configObject: {
      projectFolder: folder,
      mainEntryPointFilePath: path.join(folder, 'all.d.ts'),
      newlineKind: 'lf',
      compiler: { overrideTsconfig: { compilerOptions, files: ['all.d.ts'] } },
      apiReport: {
        enabled: true,
        includeForgottenExports: true,
        reportFileName: 'report',
        reportFolder: folder,
        reportTempFolder: path.join(folder, 'draft'),
      },
    },
  });

  const problems = [];
  function messageCallback(message) {
    message.handled = true;
    if (message.category === 'Compiler') problems.push(message.formatMessageWithLocation(folder));
  }

  const { succeeded } = Extractor.invoke(config, { localBuild: true, messageCallback });
  if (!succeeded || problems.length > 0) throw new Error(['The declarations cannot be read.', ...problems].join('\n'));

  return fs.readFileSync(path.join(folder, 'report.api.md'), 'utf8');
}

/** Without the tool's own remarks, and without the doc comments that it leaves inside unions. */
function declarationsIn(report) {
  const [, code] = /^```ts\n(.*)^```/ms.exec(report);

  return code
    .replace(/^ *(\/\/.*|\/\*\*[\s\S]*?\*\/)\n/gm, '')
    .replaceAll('declare namespace', 'namespace')
    .trim()
    .split(/\n{2,}/);
}

/** A translation depends on the keys of the English phrases and on the values in them, and not on their words. */
function withoutWording(declaration) {
  if (!declaration.startsWith('const english:')) return declaration;

  return declaration.replace(
    /: (['"].*);$/gm,
    (_, text) => `: ${['text', ...(text.match(/\{\w+\}/g) ?? []).sort()].join(' ')};`,
  );
}

/** Each as `name`, or as `declared as name`. */
function namesIn(namespace) {
  const [, list] = /export \{([^}]*)\}/.exec(namespace);
  const exported = (entry) => entry.split(' ').at(-1).toLowerCase();

  return list
    .split(',')
    .map((entry) => entry.trim())
    .sort((first, second) => exported(first).localeCompare(exported(second), 'en') || (first < second ? -1 : 1));
}
