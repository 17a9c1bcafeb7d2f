import { spawnSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import type { BuildFailure } from 'esbuild';
import type { Home } from '../../app/config/home.ts';
import { shownPath } from '../../app/lookup/command-file.ts';
import { CuecardError } from '../../base/errors.ts';
import type { CommandIO } from '../../command/io.ts';
import { NODE_WITH_SQLITE } from '../../store/sqlite/driver.ts';
import type { Analysis } from './analysis.ts';
import { programOf } from './blocks.ts';
import { findGraph, type Graph } from './graph.ts';
import { Keys } from './keys.ts';
import { assertLicencesFit, licencesOf } from './licences.ts';
import { leftOutOf, manifestOf } from './manifest.ts';
import { writeBundle } from './output.ts';
import { isPrivate } from './private-files.ts';
import { contentsOf, RUNTIME_FILES } from './records.ts';
import { runAnalyzer } from './run-analyzer.ts';
import { needsSqliteBinary, sideFilesOf } from './side-files.ts';

type IO = Pick<CommandIO, 'signal' | 'warn' | 'success' | 'line'>;

/** `folder` holds the files that go beside the bundle. It is null if there are none. */
interface BundleResult {
  name: string;
  version: string;
  file: string;
  folder: string | null;
}

/** Writes an application to dist/ as one executable file. */
export async function makeBundle(home: Home, io: IO): Promise<BundleResult> {
  const root = fs.realpathSync(home.root);
  const configFile = path.join(root, path.basename(home.configFile ?? 'cuecard.config.js'));
  if (!home.configFile && !fs.existsSync(path.join(root, 'commands')))
    throw new CuecardError('config_invalid', 'There is no config and no commands folder here. Run make:app first.');

  const analyzed = await runAnalyzer(configFile, io.signal);
  const analysis = { ...analyzed, version: analyzed.version || latestTag(root) };
  for (const warning of analysis.warnings) io.warn(warning);

  const keys = new Keys(root);
  const graph = await graphOf(analysis, root).catch(explain);
  const contents = await contentsOf(graph, analysis, keys).catch(explain);
  const manifest = manifestOf(configFile, analysis, keys);
  const code = programOf(manifest, contents);

  const { name, version, stem } = manifest;
  const file = path.join(root, 'dist', `${stem}.js`);
  const folder = path.join(root, 'dist', `${stem}.files`);
  const { files, named, warnings } = sideFilesOf(graph, analysis, keys, path.dirname(file));
  const licences = path.join(root, 'dist', `${stem}.LICENSES.md`);
  assertLicencesFit(licences);
  writeBundle(file, code, folder, files);
  fs.writeFileSync(licences, licencesOf(graph, keys));
  for (const warning of warnings) io.warn(warning);

  io.success(`Bundled ${`${name} ${version}`.trim()} as ${shownPath(file)} (${Math.round(code.length / 1000)} KB)`);
  const hasBinary = needsSqliteBinary(analysis);
  const sqlite = hasBinary ? [`SQLite for ${process.platform}-${process.arch}`] : [];
  const kept = [...sqlite, ...named].join(', ') || 'files that its imports need';
  if (files.size > 0) io.line(`Keep ${shownPath(folder)} beside it: ${kept}`);
  if (hasBinary) io.line(`On ${NODE_WITH_SQLITE}, it uses Node's SQLite, on any platform.`);
  else if (analysis.usesDatabase) io.line(`It keeps runs with Node's SQLite, so it needs ${NODE_WITH_SQLITE}.`);

  return { name, version, file, folder: files.size > 0 ? folder : null };
}

async function graphOf(analysis: Analysis, root: string): Promise<Graph> {
  const entries = [
    ...RUNTIME_FILES,
    ...analysis.configs,
    ...analysis.folders.flatMap(({ commands }) => commands.map(({ file }) => file)),
    ...Object.values(analysis.codeFolders).flat(),
    ...Object.values(analysis.reflected).flatMap(({ files }) => Object.values(files)),
  ];
  const graph = await findGraph(entries, root, Object.keys(leftOutOf(analysis)));

  const imported = [...graph.keys()].find(isPrivate);
  if (!imported) return graph;

  const problem = `An import leads to ${shownPath(imported)}, which must stay on this machine.`;
  throw new CuecardError('command_failed', `Nothing was bundled. ${problem} Read such values from the environment.`);
}

/** Empty without git, a repository or a tag. */
function latestTag(root: string): string {
  const { stdout } = spawnSync('git', ['describe', '--tags', '--abbrev=0'], { cwd: root, encoding: 'utf8' });

  return (stdout ?? '').trim().replace(/^v(?=\d)/, '');
}

function explain(cause: unknown): never {
  const { errors } = cause as Partial<BuildFailure>;
  if (!errors) throw cause;

  const lines = errors.map(({ text, location }) => `${location ? `${location.file}:${location.line}: ` : ''}${text}`);
  throw new CuecardError('command_failed', ['Nothing was bundled.', ...lines.slice(0, 10)].join('\n'), { cause });
}
