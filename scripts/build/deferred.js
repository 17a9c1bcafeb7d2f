// Keeps out of the core what a plain command does not use. Where the core imports one of these modules, it gets a
// stand-in for each function, which loads the real one at its first call. So `select()` costs nothing until it is used.
import fs from 'node:fs';
import path from 'node:path';
import { root } from '../project.js';

/** Paths in src/. The core may only call what they export, or construct it. */
const DEFERRED = [
  /^app\/typescript\/(metadata\/|syntax|transform|user-files)/,
  /^base\/json/,
  /^cli\/process\/startup-error/,
  /^command\/(address|approval|builder|each|runbook)/,
  /^output\/(functions\/|table-event)/,
  /^prompt\/(kinds\/|form\/|prefill)/,
  /^run\/engine\/(answers\/|back|before-end|call|effects\/|folder|process-capture|retry|rollback|runbook|start-run|traits|undo|waits\/(?!wait-set))/,
  /^run\/(journal\/(?!null-recorder)|worker\/)/,
  /^terminal\/(activities|output)\//,
];

const IMPORT = /^(?:import|export) (?!type )(?:\{([^}]*)\}|\w+) from '(\.[^']+\.ts)'/gm;
const STAND_IN = '\0deferred:';

const inSource = (file) => path.relative(path.join(root, 'src'), file).replaceAll(path.sep, '/');
const isDeferred = (file) => DEFERRED.some((pattern) => pattern.test(inSource(file)));

/** A Rolldown plugin. `entries` are the files that the core starts from. */
export function deferModules(entries) {
  const { core, wanted } = survey(entries);

  return {
    name: 'defer-modules',

    resolveId(specifier, importer, { kind }) {
      const file = core.has(importer) && kind === 'import-statement' && path.resolve(importer, '..', specifier);

      return wanted.has(file) ? `${STAND_IN}${file}.js` : undefined;
    },

    load(id) {
      if (!id.startsWith(STAND_IN)) return undefined;

      const file = id.slice(STAND_IN.length, -'.js'.length);
      const standIns = [...wanted.get(file)].map((name) => {
        const call = isClass(file, name) ? `new (real().${name})` : `real().${name}`;
        return `export function ${name}(...values) { return ${call}(...values); }`;
      });

      return [`const real = () => __atOnce(import(${JSON.stringify(file)}));`, ...standIns].join('\n');
    },

    // An import() is what makes Rolldown put a module in another chunk. In CommonJS it is a require() in a promise.
    renderChunk(code) {
      const late =
        /__atOnce\(Promise\.resolve\(\)\.then\(\(\) => (require\("[^"]+"\))\)(?:\.then\(\(n\) => n(\.[\w$]+)\))?\)/g;
      const rendered = code.replace(late, '$1$2');
      if (rendered.includes('__atOnce')) this.error('Rolldown renders import() in a way that is not known here.');

      return rendered;
    },
  };
}

/** The files of the core, and the names that they take from each deferred module. */
function survey(entries) {
  const core = new Set(entries);
  const wanted = new Map();

  for (const importer of core) {
    const source = fs.readFileSync(importer, 'utf8');

    for (const [, list = '', specifier] of source.matchAll(IMPORT)) {
      const file = path.resolve(importer, '..', specifier);
      if (!isDeferred(file)) {
        core.add(file);
        continue;
      }

      const names = list.split(',').flatMap((each) => /^\s*(?!type )(\w+)/.exec(each)?.[1] ?? []);
      for (const name of names) assertStandInServes(file, name, importer, source);
      wanted.set(file, new Set([...(wanted.get(file) ?? []), ...names]));
    }
  }

  return { core, wanted };
}

function isClass(file, name) {
  return new RegExp(`^export class ${name}\\b`, 'm').test(fs.readFileSync(file, 'utf8'));
}

function assertStandInServes(file, name, importer, source) {
  const isFunction = new RegExp(`^export (async )?function ${name}\\b`, 'm').test(fs.readFileSync(file, 'utf8'));
  const otherUse = new RegExp(`(instanceof|extends) ${name}\\b|\\b${name}\\.\\w|^export \\{[^}]*\\b${name}\\b`, 'm');
  if (isFunction || (isClass(file, name) && !otherUse.test(source))) return;

  const problem = `${inSource(importer)} needs ${name} itself, but ${inSource(file)} is loaded only at a call.`;
  throw new Error(`${problem} Move ${name} to another file, or change the list in scripts/build/deferred.js.`);
}
