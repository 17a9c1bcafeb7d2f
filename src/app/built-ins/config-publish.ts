import fs from 'node:fs';
import path from 'node:path';
import type { CommandIO } from '../../command/io.ts';
import { CuecardError, messageOf } from '../../errors.ts';
import { didYouMean, quote } from '../../output/wording.ts';
import type { Core } from '../core.ts';
import { resolvePath, rootOf } from '../lookup/sources.ts';
import { refuseModule } from '../modules/check.ts';
import type { Module, Publication } from '../modules/module.ts';

interface Choice {
  module: string | undefined;
  tag: string | undefined;
  force: boolean;
}

/** The files, by their path in the project. `kept` differ from the module's, and were left as they are. */
type Published = Record<'copied' | 'replaced' | 'unchanged' | 'kept', string[]>;

/** Copies the chosen files of modules into the project. All are found before any is written. */
export function publish(core: Core, io: Pick<CommandIO, 'success' | 'comment' | 'warn'>, choice: Choice): Published {
  const files = choose(core, choice).flatMap(({ module, publication }) => filesOf(core, module, publication));
  const published: Published = { copied: [], replaced: [], unchanged: [], kept: [] };

  for (const { from, to } of files) {
    const shown = path.relative(core.home.root, to);
    const outcome = copy(from, to, choice.force);

    published[outcome].push(shown);
    if (outcome === 'kept') io.warn(`Kept ${shown}, which differs. Use --force to replace it.`);
    else if (outcome === 'unchanged') io.comment(`${shown} is up to date.`);
    else io.success(`${outcome === 'copied' ? 'Copied' : 'Replaced'} ${shown}`);
  }

  return published;
}

function choose({ modules }: Core, { module: name, tag }: Choice): { module: Module; publication: Publication }[] {
  const all = modules
    .filter((module) => name === undefined || module.name === name)
    .flatMap((module) => (module.publishes ?? []).map((publication) => ({ module, publication })));
  if (all.length === 0) throw new CuecardError('command_failed', 'No module of this application has files to publish.');

  const chosen = all.filter(({ publication }) => tag === undefined || publication.tag === tag);
  if (chosen.length > 0) return chosen;

  const known = all.flatMap(({ publication }) => publication.tag ?? []);
  throw new CuecardError('input_invalid', `No file has the tag ${quote(tag)}.${didYouMean(tag ?? '', known)}`);
}

function filesOf({ home }: Core, module: Module, publication: Publication): { from: string; to: string }[] {
  const from = resolvePath(rootOf(module, home), publication.from);
  const to = path.resolve(home.root, publication.to);
  const inside = path.relative(home.root, to);

  if (inside.split(path.sep)[0] === '..' || path.isAbsolute(inside))
    refuseModule(module, `it publishes to ${quote(publication.to)}, which is outside the project.`);
  if (!fs.existsSync(from)) refuseModule(module, `it publishes ${from}, which is not there.`);
  if (!fs.statSync(from).isDirectory()) return [{ from, to }];

  const names = fs.readdirSync(from, { recursive: true, encoding: 'utf8' }).sort();
  return names
    .map((name) => ({ from: path.join(from, name), to: path.join(to, name) }))
    .filter((file) => fs.statSync(file.from).isFile());
}

function copy(from: string, to: string, force: boolean): keyof Published {
  try {
    const content = fs.readFileSync(from);
    const exists = fs.lstatSync(to, { throwIfNoEntry: false }) !== undefined;
    if (fs.existsSync(to) && content.equals(fs.readFileSync(to))) return 'unchanged';
    if (exists && !force) return 'kept';

    // A package's files may be read-only, and the copy is there to be edited.
    fs.mkdirSync(path.dirname(to), { recursive: true });
    fs.writeFileSync(to, content, { flag: exists ? 'w' : 'wx', mode: fs.statSync(from).mode | 0o200 });

    return exists ? 'replaced' : 'copied';
  } catch (cause) {
    throw new CuecardError('command_failed', `${to} cannot be written: ${messageOf(cause)}`, { cause });
  }
}
