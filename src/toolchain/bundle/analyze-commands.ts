import fs from 'node:fs';
import path from 'node:path';
import { sourceFileOf } from '../../app/config/source-file.ts';
import { nameOfPath, readCommandFile } from '../../app/lookup/command-file.ts';
import { filesIn } from '../../app/lookup/folder-index.ts';
import { type LookupContext, resolvePath, rootOf, sourcesOf } from '../../app/lookup/sources.ts';
import { CuecardError } from '../../base/errors.ts';
import { type LoadedCommand, loadCommand } from '../../command/load.ts';
import { internalsOf } from '../../run/index.ts';
import type { Analysis, FoundFolder, PathReference } from './analysis.ts';

/** Loads every command, also those that tags leave out, as `call()` reaches them. One that is broken stops it. */
export async function analyzeCommands(analysis: Analysis, context: LookupContext): Promise<void> {
  const { config } = context;
  const note = ({ spec, definition, source }: LoadedCommand): void => {
    const { codeFolder } = internalsOf(source);
    if (codeFolder) noteCodeFolder(analysis, resolvePath(context.home.root, codeFolder), spec.name);
    analysis.usesDatabase ||= spec.recorded || Boolean(definition.isolated);
  };

  for (const folder of foldersOf(context))
    analysis.folders.push({ ...folder, commands: await readFolder(folder.target, note) });

  if (config.command) note(loadCommand(config.command, 'command'));

  // The folders' saved index plays no part, as it was made with the dotenv files in force.
  for (const source of sourcesOf(context).filter((each) => !each.isFolder)) {
    const { entries, failures } = await source.list();
    if (failures[0]) throw failures[0].error;

    for (const entry of entries) {
      const command = await entry.load();
      note(command);
      if (entry.kind === 'command' || entry.kind === 'loader') continue;

      const key = `${entry.origin} ${entry.summary.name}`;
      const differs =
        key in analysis.declared && JSON.stringify(analysis.declared[key]) !== JSON.stringify(command.spec);
      analysis.declared[key] = differs ? null : command.spec;
    }
  }
}

function noteCodeFolder(analysis: Analysis, folder: string, command: string): void {
  if (!fs.existsSync(folder))
    throw new CuecardError('config_invalid', `${command} needs ${folder}, which is not there.`);

  analysis.codeFolders[folder] = filesIn(folder).map((name) => fs.realpathSync(path.join(folder, name)));
}

function foldersOf({ config, home, modules }: LookupContext): PathReference[] {
  const configFile = sourceFileOf(config) as string;
  const usual = !config.command && fs.existsSync(path.join(home.root, 'commands')) ? ['commands'] : [];
  const owners = [
    { referrer: configFile, root: home.root, commands: config.commands ?? usual },
    ...modules.map((module) => ({
      referrer: sourceFileOf(module) ?? configFile,
      root: rootOf(module, home),
      commands: module.commands ?? [],
    })),
  ];

  return owners.flatMap(({ referrer, root, commands }) =>
    commands.flatMap((entry) =>
      typeof entry === 'string' || entry instanceof URL ? { referrer, target: resolvePath(root, entry) } : [],
    ),
  );
}

async function readFolder(folder: string, note: (command: LoadedCommand) => void): Promise<FoundFolder['commands']> {
  if (!fs.existsSync(folder)) throw new CuecardError('config_invalid', `There is no commands folder at ${folder}.`);

  const commands = new Map<string, FoundFolder['commands'][number]>();
  for (const relative of filesIn(folder)) {
    const file = path.join(folder, relative);
    const command = await readCommandFile(file, nameOfPath(relative));
    if (!command) continue;

    const { spec } = command;
    const other = commands.get(spec.name)?.file;
    if (other)
      throw new CuecardError('definition_invalid', `Both ${other} and ${file} define ${spec.name}. Rename one.`);

    note(command);
    commands.set(spec.name, { file: fs.realpathSync(file), isDirect: nameOfPath(relative) === spec.name, spec });
  }

  return [...commands.values()];
}
