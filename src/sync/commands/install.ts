// `sync:install`: a wizard that writes the config and links the first platform.
import fs from 'node:fs';
import path from 'node:path';
import { bundle } from '../../app/bundle.ts';
import { CONFIG_EXTENSIONS } from '../../app/config/layers.ts';
import type { SyncConfig } from '../../app/config/sync-config.ts';
import type { AppRuntime } from '../../app/runtime.ts';
import { messageOf } from '../../base/errors.ts';
import { readSecret } from '../../notifications/signature.ts';
import { confirm } from '../../prompt/kinds/confirm.ts';
import { multiselect, select } from '../../prompt/kinds/select.ts';
import { password, text } from '../../prompt/kinds/text.ts';
import { openApplicationDatabase } from '../database/open.ts';
import { openEngine } from '../engine.ts';
import { isPlatformName, NAME_RULE, readSettings } from '../settings.ts';
import { urlProblem } from '../wire/address.ts';
import type { CommandContext } from './context.ts';
import { add, inviteOne, joinPrimary } from './platforms.ts';
import { guide } from './syncs.ts';

const checkName = (name: string): string | undefined => (isPlatformName(name) ? undefined : `Use ${NAME_RULE}.`);

export async function install(runtime: AppRuntime, io: CommandContext['io']): Promise<void> {
  const config = runtime.config.sync ?? (await askConfig(runtime));
  if (!runtime.config.sync) await io.once('config', () => saveConfig(runtime, io, config));

  const context = { io, engine: await openEngine(runtime, readSettings(config, runtime.config.web?.url)) };
  await link(context);
  io.success(
    runtime.config.sync ? 'Sync is set up.' : 'Sync is set up. Start web:serve, or restart it, to send and receive.',
  );
}

async function askConfig({ home, config }: AppRuntime): Promise<SyncConfig> {
  const suggestion = home.name
    .toLowerCase()
    .replace(/^@.*\//, '')
    .replace(/[^a-z\d_-]+/g, '-');
  const platform = await text({
    name: 'platform',
    label: 'What is this platform called?',
    default: suggestion,
    validate: checkName,
  });

  const kind = await select({
    name: 'kind',
    label: "Where is the application's database?",
    options: { file: 'In a SQLite file', server: 'On a PostgreSQL, MySQL or MariaDB server' },
  });
  const validate = (location: string): Promise<string | undefined> =>
    tablesIn(location, home.root).then(() => undefined, messageOf);
  const database = await (kind === 'file'
    ? text({ name: 'database', label: 'Path of the file', hint: `From ${home.root}`, required: true, validate })
    : password({
        name: 'database',
        label: 'URL of the database',
        hint: 'Such as postgres://user:password@host/name',
        required: true,
        validate,
      }));

  const options = await tablesIn(database, home.root);
  const send = await multiselect({ name: 'send', label: 'Which tables may leave this platform?', options });
  const receive = await multiselect({ name: 'receive', label: 'Which tables may other platforms write?', options });
  if (!(await confirm({ name: 'primary', label: 'Is this the primary, which manages the others?' })))
    return { platform, database, send, receive };

  const url = await text({
    name: 'own-url',
    label: 'Where do the others reach it?',
    default: config.web?.url ?? '',
    validate: (given) => urlProblem(given, false),
  });
  return { platform, database, send, receive, primary: true, url };
}

async function tablesIn(location: string, root: string): Promise<string[]> {
  const database = await openApplicationDatabase(location, root);
  const all = await database.dialect.listTables(database).finally(() => database.close());
  const tables = all.filter((name) => !name.startsWith('cuecard_sync_'));
  if (tables.length === 0) throw new Error("It has no tables. Run the application's migrations first.");

  return tables;
}

/** Each installation has a name and a database of its own, so they go in the local config. No file is overwritten. */
function saveConfig({ home, executable }: AppRuntime, io: CommandContext['io'], sync: SyncConfig): void {
  const code = `export default ${JSON.stringify({ sync }, null, 2).replace(/^(\s*)"(\w+)":/gm, '$1$2:')};\n`;
  const stem = path.join(home.root, home.configFile ? 'cuecard.config.local' : 'cuecard.config');
  const isTaken = CONFIG_EXTENSIONS.some((extension) => fs.existsSync(`${stem}.${extension}`));

  if (isTaken || bundle || !(home.configFile || executable)) {
    const hidden = sync.database?.includes('://')
      ? code.replace(JSON.stringify(sync.database), 'process.env.DATABASE_URL')
      : code;
    io.warn('Add this "sync" to the config yourself, as there is no file that can be written for it:');
    io.line(hidden);
    return;
  }

  fs.writeFileSync(`${stem}.mjs`, code, { flag: 'wx', mode: 0o600 });
  io.success(
    `Wrote ${path.basename(stem)}.mjs.${sync.database?.includes('://') ? ' It may hold a password, so keep it out of version control.' : ''}`,
  );
}

async function link(context: CommandContext): Promise<unknown> {
  const { primary, allowHttp, send } = context.engine.settings;
  const way = await select({
    name: 'link',
    label: 'Link a platform now?',
    options: {
      ...(primary ? { invite: 'Invite one with a token' } : { join: 'Join a primary with its token' }),
      secret: 'Add one that has shown me a secret',
      new: 'Add one, and make a secret for it',
      later: 'Later',
    } as Record<string, string>,
  });
  if (way === 'later') return undefined;
  if (way === 'join') return joinPrimary(context, await password({ name: 'token', label: 'Token', required: true }));

  const name = await text({ name: 'name', label: 'What is that platform called?', validate: checkName });
  const url = await text({
    name: 'url',
    label: 'Where is its console served?',
    validate: (given) => urlProblem(given, allowHttp),
  });
  if (way === 'invite') return inviteOne(context, name, { url });

  const validate = (given: string): string | undefined => (readSecret(given) ? undefined : 'Paste the whole secret.');
  const secret = way === 'secret' ? await password({ name: 'secret', label: 'Secret', validate }) : undefined;
  await context.io.once('platform', async () => void (await add(context, name, { url }, secret)));

  return (
    send.length > 0 &&
    (await confirm({ name: 'first-sync', label: `Send a table to ${name}?`, default: true })) &&
    guide(context, name)
  );
}
