// Loads an application and all of its commands, to learn what its bundle must hold.
import fs from 'node:fs';
import path from 'node:path';
import { checkConfig } from '../../app/config/check.ts';
import type { Config } from '../../app/config/config.ts';
import { Home } from '../../app/config/home.ts';
import { CONFIG_EXTENSIONS, readLayer, stemsOf, withLayers } from '../../app/config/layers.ts';
import { readConfigFile } from '../../app/config/read-file.ts';
import { sourceFileOf, withSourceFile } from '../../app/config/source-file.ts';
import { shownPath } from '../../app/lookup/command-file.ts';
import { resolvePath, rootOf } from '../../app/lookup/sources.ts';
import { allModules } from '../../app/modules/graph.ts';
import { settingsFiles } from '../../app/modules/settings-layers.ts';
import { messageOf } from '../../base/errors.ts';
import { aheadOfTime } from '../../reflect/ahead-of-time.ts';
import type { Analysis } from './analysis.ts';
import { analyzeCommands } from './analyze-commands.ts';

/** `file` is where the config file is, or would be. The local config is never read. */
export async function analyze(file: string): Promise<Analysis> {
  const read = (await readConfigFile(file, { isOptional: true })) as Config | undefined;
  const config = withSourceFile(read ?? {}, file);
  checkConfig(config);

  const home = new Home(config, file, read !== undefined);
  const analysis: Analysis = {
    name: home.name,
    version: home.version,
    configs: read ? [file] : [],
    folders: [],
    codeFolders: {},
    declared: {},
    reflected: {},
    published: [],
    usesDatabase: false,
    usesWeb: false,
    usesOidc: false,
    usesMcp: false,
    usesSync: false,
    usesPostgres: home.dependsOn('pg') && home.dependsOn('graphile-worker'),
    syncDrivers: [],
    warnings: [],
  };
  await add(analysis, config, home);

  for (const layerFile of read ? environmentFiles(file) : []) {
    analysis.configs.push(layerFile);

    // It may insist on variables that only its own environment has.
    const layer = await readLayer(layerFile).catch((error: unknown) => {
      const effect = `Commands, modules or a server that only ${shownPath(layerFile)} adds are not bundled.`;
      analysis.warnings.push(`${messageOf(error)}\n${effect}`);
    });
    if (layer) await add(analysis, withLayers(config, [layer]), home);
  }

  return analysis;
}

function environmentFiles(configFile: string): string[] {
  const folder = path.dirname(configFile);
  const ending = new RegExp(`^\\.(?!local\\.)[\\w.-]+\\.(${CONFIG_EXTENSIONS.join('|')})$`);
  const files = fs
    .readdirSync(folder)
    .sort()
    .map((name) => path.join(folder, name));

  return stemsOf(configFile).flatMap((stem) =>
    files.filter((file) => file.startsWith(stem) && ending.test(file.slice(stem.length))),
  );
}

async function add(analysis: Analysis, config: Config, home: Home): Promise<void> {
  const modules = allModules(config.modules ?? []);
  await analyzeCommands(analysis, { config, home, modules });
  Object.assign(analysis.reflected, await aheadOfTime({ config, home, modules }));

  for (const module of modules) {
    const referrer = sourceFileOf(module) ?? (sourceFileOf(config) as string);
    for (const { from } of module.publishes ?? [])
      analysis.published.push({ referrer, target: resolvePath(rootOf(module, home), from) });
    analysis.configs.push(...settingsFiles(module, home.root).filter((file) => fs.existsSync(file)));
  }

  analysis.usesWeb ||= [config.web, config.sync, config.mcp].some(Boolean);
  analysis.usesMcp ||= config.mcp !== undefined;
  analysis.usesSync ||= config.sync !== undefined;
  // The database's URL may be known only where the bundle runs.
  if (config.sync) analysis.syncDrivers = ['pg', 'mysql2'].filter((name) => home.dependsOn(name));
  analysis.usesOidc ||= config.web?.oidc !== undefined;
  analysis.usesDatabase ||=
    analysis.usesWeb || Boolean(config.schedule?.length) || modules.some(({ migrations }) => migrations);
}
