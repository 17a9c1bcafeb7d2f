// Sync as a module. This file loads with every command of an application that syncs, and the rest on first use.

import type { Config } from '../app/config/config.ts';
import type { Module } from '../app/config/module.ts';
import type { ScheduleConfig } from '../app/config/schedule-config.ts';
import type { SyncConfig } from '../app/config/sync-config.ts';
import type { AppRuntime } from '../app/runtime.ts';
import { ADMIN } from '../command/roles.ts';
import { provide } from '../container/provider.ts';
import { syncCommands } from './commands/definitions/index.ts';
import type { OpenEngine } from './engine.ts';
import { Sync } from './service.ts';
import { readSettings, type Settings } from './settings.ts';
import { syncRoutes } from './web/routes.ts';

const PAGES = [
  { name: 'syncs', title: 'Syncs', load: () => import('./web/pages/syncs.ts') },
  { name: 'platforms', title: 'Platforms', load: () => import('./web/pages/platforms.ts') },
];

/** Adds the sync module to a config, exposes its commands on the web, and schedules its jobs. */
export function withSync(config: Config, runtime: () => AppRuntime): Config {
  const settings = readSettings(config.sync as SyncConfig, config.web?.url);
  const open: OpenEngine = async () => (await import('./engine.ts')).openEngine(runtime(), settings);
  const commands = syncCommands(open, settings);
  const names = commands.flatMap(({ definition }) => definition.signature?.match(/^\S+/) ?? []);

  const module: Module = {
    name: 'sync',
    commands,
    providers: [provide(Sync, { useFactory: () => new Sync(open) })],
    exports: [Sync],
    routes: syncRoutes(open, settings),
    pages: PAGES.map(({ name, title, load }) => ({
      name,
      title,
      roles: [ADMIN],
      render: async ({ query }) => (await load()).render(await open(), query),
    })),
    work: async ({ signal }) => new (await import('./source/worker.ts')).SyncWorker(await open(), signal).run(),
  };

  const { web = {}, modules = [], schedule = [] } = config;
  return {
    ...config,
    modules: [...modules, module],
    schedule: [...schedule, ...schedulesOf(settings)],
    web: {
      ...web,
      commands: [...(web.commands ?? []), ...names, config.overrides?.['sync:install']?.name ?? 'sync:install'].map(
        (name) => (names.includes(name) && config.overrides?.[name]?.name) || name,
      ),
      hosts: [...(web.hosts ?? []), ...(config.sync?.url ? [config.sync.url] : [])],
    },
  };
}

function schedulesOf({ backup, send, sending, distribute, primary }: Settings): ScheduleConfig[] {
  return [
    ...(backup && sending && send.length > 0 ? [{ name: 'sync:backup', command: 'sync:reconcile', cron: backup }] : []),
    ...(distribute && primary ? [{ command: 'sync:distribute', cron: distribute }] : []),
  ].map((schedule) => ({ ...schedule, missed: 'once' }));
}
