import type { Manifest } from '../bundled/format.ts';
import type { Analysis } from './analysis.ts';
import type { Keys } from './keys.ts';
import { RUNTIME_FILES } from './records.ts';

/** The packages and parts of Cuecard's that a bundle does without, and what it says if something asks for one. */
export function leftOutOf(analysis: Analysis): Manifest['leftOut'] {
  const { usesDatabase, usesWeb, usesOidc, usesPostgres, usesMcp, usesSync, syncDrivers } = analysis;
  const noWeb = 'This bundle has no web server, because its config had no "web". Add that, and bundle it again.';
  const noPostgres = 'This bundle has no PostgreSQL. Run "npm install pg graphile-worker@0.17", and bundle it again.';
  const noMysql = 'This bundle has no MySQL. Run "npm install mysql2", and bundle it again.';
  const noTypeScript = 'A bundle cannot load TypeScript that it was not bundled with.';
  const noSources = 'A bundle has no source files to watch.';
  const without = (key: string): string => `This bundle was made without "${key}" in its config.`;

  return {
    ...because(noTypeScript, './typescript.cjs', './app-typescript-user-files.cjs'),
    ...because(noSources, './app-code-loaded-code.cjs', './web-watch-watch.cjs', './web-watch-watched-server.cjs'),
    ...(usesWeb
      ? {}
      : because(
          noWeb,
          'hono',
          '@hono/node-server',
          './web-serve.cjs',
          './web-processes-parent.cjs',
          './web-workers-member.cjs',
          './web-temporary-link.cjs',
        )),
    ...(usesDatabase ? {} : because('This bundle has no SQLite.', './store-sqlite-store.cjs')),
    ...(usesPostgres
      ? {}
      : because(noPostgres, 'graphile-worker', './store-postgres-store.cjs', './main-built-ins-run-copy.cjs')),
    ...(usesPostgres || syncDrivers.includes('pg') ? {} : { pg: noPostgres }),
    ...(syncDrivers.includes('mysql2') ? {} : { mysql2: noMysql }),
    ...(usesMcp ? {} : because(without('mcp'), '@modelcontextprotocol/server', './mcp-module.cjs', './mcp-stdio.cjs')),
    ...(usesOidc ? {} : because(without('web.oidc'), 'openid-client')),
    ...(usesSync ? {} : because(without('sync'), './sync-module.cjs', './sync-commands-install.cjs')),
  };
}

function because(reason: string, ...names: string[]): Manifest['leftOut'] {
  return Object.fromEntries(names.map((name) => [name, reason]));
}

/** The name of a bundle's file, without the ending: that of the application, without a scope or odd characters. */
function stemOf(name: string): string {
  const plain = name.replace(/^@.*\//, '').replace(/[^\p{L}\p{N}_.-]+/gu, '-');

  return plain.replace(/^[.-]+/, '') || 'cuecard';
}

export function manifestOf(configFile: string, analysis: Analysis, keys: Keys): Omit<Manifest, 'hash'> {
  return {
    name: analysis.name,
    version: analysis.version,
    stem: stemOf(analysis.name),
    start: keys.of(RUNTIME_FILES[0] as string),
    config: keys.of(configFile),
    configs: [...new Set(analysis.configs.map((file) => keys.of(file)))],
    commandFolders: [...new Set(analysis.folders.map(({ referrer, target }) => keys.from(referrer, target)))],
    leftOut: leftOutOf(analysis),
    hasDatabase: analysis.usesDatabase,
  };
}
