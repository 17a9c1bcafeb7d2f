import { fork } from 'node:child_process';
import { once } from 'node:events';
import path from 'node:path';
import { readDotenvFiles } from '../../app/config/environment.ts';
import { CuecardError } from '../../base/errors.ts';
import { listOf } from '../../base/wording.ts';
import { OWN_DIST } from '../own-package.ts';
import type { Analysis } from './analysis.ts';

/**
 * Analyzes an application in a process that has not seen its dotenv files or its local config. A definition may take a
 * default from a variable, and the index would then carry that value into the bundle.
 */
export async function runAnalyzer(configFile: string, signal: AbortSignal): Promise<Analysis> {
  const withheld = await dotenvNames(path.dirname(configFile));
  const env = Object.fromEntries(Object.entries(process.env).filter(([name]) => !withheld.includes(name)));
  const child = fork(path.join(OWN_DIST, 'analyzer.js'), [configFile], {
    env,
    signal,
    execArgv: [],
    stdio: ['ignore', 'ignore', 'pipe', 'ipc'],
  });

  let reply: { analysis?: Analysis; problem?: string } = {};
  let stderr = '';
  child.on('message', (message) => {
    reply = { ...reply, ...(message as object) };
  });
  child.stderr?.setEncoding('utf8').on('data', (text: string) => {
    stderr += text;
  });
  await once(child, 'close');
  if (reply.analysis) return reply.analysis;

  const problem = reply.problem ?? `A file ended the process while it was imported.\n${stderr}`.trim();
  const note = `\nDotenv files are not read for a bundle. If an import needs ${listOf(withheld, 'or')}, set a stand-in value in the environment.`;
  throw new CuecardError('command_failed', `Nothing was bundled. ${problem}${withheld.length > 0 ? note : ''}`);
}

async function dotenvNames(folder: string): Promise<string[]> {
  // Pass only the environment's name, so that the result lists every variable in the files.
  const inForce = await readDotenvFiles(folder, { CUECARD_ENV: process.env.CUECARD_ENV || process.env.NODE_ENV });

  return Object.keys(inForce).filter((name) => process.env[name] === inForce[name]);
}
