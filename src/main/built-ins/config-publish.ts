import fs from 'node:fs';
import path from 'node:path';
import { bundle, type PublishedFile } from '../../app/bundle.ts';
import type { Module, Publication } from '../../app/config/module.ts';
import { resolvePath, rootOf } from '../../app/lookup/sources.ts';
import { refuseModule } from '../../app/modules/check.ts';
import type { AppRuntime } from '../../app/runtime.ts';
import { CuecardError, messageOf, refuseInput } from '../../base/errors.ts';
import { didYouMean, quote } from '../../base/wording.ts';
import type { CommandIO } from '../../command/io.ts';

interface Choice {
  module: string | undefined;
  tag: string | undefined;
  force: boolean;
}

/** The files, by their path in the project. `kept` differ from the module's, and were left as they are. */
type Published = Record<'copied' | 'replaced' | 'unchanged' | 'kept', string[]>;

/** A bundle reads settings and commands only from inside itself. */
const BUNDLED_FOLDERS = /^(config|commands)[\\/].*\.[cm]?[jt]s$/;

/** Copies the chosen files of modules into the project. All are found before any is written. */
export function publish(
  runtime: AppRuntime,
  io: Pick<CommandIO, 'success' | 'comment' | 'warn'>,
  choice: Choice,
): Published {
  const files = choose(runtime, choice).flatMap(({ module, publication }) => filesOf(runtime, module, publication));
  const published: Published = { copied: [], replaced: [], unchanged: [], kept: [] };

  for (const { file, to } of files) {
    const shown = path.relative(projectOf(runtime), to);
    const outcome = copy(file, to, choice.force);

    published[outcome].push(shown);
    if (outcome === 'kept') io.warn(`Kept ${shown}, which differs. Use --force to replace it.`);
    else if (outcome === 'unchanged') io.comment(`${shown} is up to date.`);
    else io.success(`${outcome === 'copied' ? 'Copied' : 'Replaced'} ${shown}`);

    if (bundle && BUNDLED_FOLDERS.test(shown))
      io.warn(`Edits to ${shown} have no effect on this bundle. Publish it in the project, and bundle that again.`);
  }

  return published;
}

function choose(
  { modules }: AppRuntime,
  { module: name, tag }: Choice,
): { module: Module; publication: Publication }[] {
  const all = modules
    .filter((module) => name === undefined || module.name === name)
    .flatMap((module) => (module.publishes ?? []).map((publication) => ({ module, publication })));
  if (all.length === 0) throw new CuecardError('command_failed', 'No module of this application has files to publish.');

  const chosen = all.filter(({ publication }) => tag === undefined || publication.tag === tag);
  if (chosen.length > 0) return chosen;

  const known = all.flatMap(({ publication }) => publication.tag ?? []);
  refuseInput(`No file has the tag ${quote(tag)}.${didYouMean(tag ?? '', known)}`);
}

/** A bundle has no project around it, so it publishes into the current folder. */
function projectOf({ home }: AppRuntime): string {
  return bundle ? process.cwd() : home.root;
}

function filesOf(runtime: AppRuntime, module: Module, publication: Publication): { file: PublishedFile; to: string }[] {
  const from = resolvePath(rootOf(module, runtime.home), publication.from);
  const to = path.resolve(projectOf(runtime), publication.to);
  const inside = path.relative(projectOf(runtime), to);

  if (inside.split(path.sep)[0] === '..' || path.isAbsolute(inside))
    refuseModule(module, `it publishes to ${quote(publication.to)}, which is outside the project.`);

  return (bundle?.published(from) ?? readFiles(module, from)).map((file) => ({ file, to: path.join(to, file.name) }));
}

function readFiles(module: Module, from: string): PublishedFile[] {
  if (!fs.existsSync(from)) refuseModule(module, `it publishes ${from}, which is not there.`);

  const names = fs.statSync(from).isDirectory() ? fs.readdirSync(from, { recursive: true, encoding: 'utf8' }) : [''];
  return names.sort().flatMap((name) => {
    const stats = fs.statSync(path.join(from, name));

    return stats.isFile() ? { name, content: fs.readFileSync(path.join(from, name)), mode: stats.mode } : [];
  });
}

function copy({ content, mode }: PublishedFile, to: string, force: boolean): keyof Published {
  try {
    const exists = fs.lstatSync(to, { throwIfNoEntry: false }) !== undefined;
    if (fs.existsSync(to) && content.equals(fs.readFileSync(to))) return 'unchanged';
    if (exists && !force) return 'kept';

    // A package's files may be read-only, and the copy is there to be edited.
    fs.mkdirSync(path.dirname(to), { recursive: true });
    fs.writeFileSync(to, content, { flag: exists ? 'w' : 'wx', mode: mode | 0o200 });

    return exists ? 'replaced' : 'copied';
  } catch (cause) {
    throw new CuecardError('command_failed', `${to} cannot be written: ${messageOf(cause)}`, { cause });
  }
}
