import fs from 'node:fs';
import path from 'node:path';

export type Env = Readonly<Record<string, string | undefined>>;

/** The name of the environment, such as `production`, if one is set and can be part of a file's name. */
export function environmentName({ CUECARD_ENV, NODE_ENV }: Env): string | undefined {
  const name = CUECARD_ENV || NODE_ENV || '';

  return /^[\w-][\w.-]*$/.test(name) && name !== 'local' ? name : undefined;
}

/** What the dotenv files of a folder add to an environment. A variable that it has already stays as it is. */
export async function readDotenvFiles(folder: string, env: Env): Promise<Record<string, string>> {
  async function read(name: string): Promise<Record<string, string>> {
    const file = path.join(folder, name);
    // A Python project may have a folder of this name.
    if (!fs.existsSync(file) || fs.statSync(file).isDirectory()) return {};

    return (await import('./dotenv-file.ts')).readDotenvFile(file);
  }

  const general = { ...(await read('.env')), ...(await read('.env.local')) };
  const name = environmentName({
    CUECARD_ENV: env.CUECARD_ENV || general.CUECARD_ENV,
    NODE_ENV: env.NODE_ENV || general.NODE_ENV,
  });
  const all = { ...general, ...(name ? await read(`.env.${name}`) : {}) };

  return Object.fromEntries(Object.entries(all).filter(([variable]) => env[variable] === undefined));
}

/** `process.env` before any dotenv file was put into it. A process that must read those files anew starts with this. */
export let inheritedEnv: Env | undefined;

/** Puts a folder's dotenv files into `process.env`, for a process that is the application's own. Gives the names that it added. */
export async function exportDotenvFiles(folder: string): Promise<string[]> {
  inheritedEnv ??= { ...process.env };

  const added = await readDotenvFiles(folder, process.env);
  Object.assign(process.env, added);

  return Object.keys(added);
}
