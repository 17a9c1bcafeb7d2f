// On Windows, Node finds only .com and .exe files, and refuses to start a batch file such as npm.cmd. Only cmd.exe can.
//
// cross-spawn does the quoting for that. The search is made here, because its own changes the process's folder, which
// all runs share, and hands a program that it does not find to cmd.exe.

/// <reference path="./cross-spawn.d.ts" />

import fs from 'node:fs';
import path from 'node:path';
import crossSpawn from 'cross-spawn';
import { attempt } from './errors.ts';
import type { ProcessCommand, ProcessPlace } from './process-command.ts';

const STARTABLE = ['.com', '.exe', '.bat', '.cmd'];
const BATCH_FILE = /\.(bat|cmd)$/i;

export function windowsCommand(program: string, args: string[], { cwd, env: added }: ProcessPlace): ProcessCommand {
  const env = withVariables(added);
  const file = findProgram(program, cwd ?? '.', env);
  if (!file || !BATCH_FILE.test(file)) return { program, args, options: { cwd, env } };

  if (args.some((arg) => /[\r\n]/.test(arg)))
    throw new Error('a batch file cannot take a line break in an argument. Pass that text in input, env or a file.');

  const { command, args: quoted, options } = crossSpawn._parse(file, args, { env: {} });
  const { windowsVerbatimArguments } = options;

  return { program: command, args: quoted, options: { cwd, env, windowsVerbatimArguments } };
}

/** Names of variables have no case. Of `Path` and `PATH`, Node would pass on the one that sorts first. */
function withVariables(added: ProcessPlace['env'] = {}): NodeJS.ProcessEnv {
  const replaced = new Set(Object.keys(added).map((name) => name.toUpperCase()));
  const kept = Object.entries(process.env).filter(([name]) => !replaced.has(name.toUpperCase()));

  return { ...Object.fromEntries(kept), ...added };
}

/** A bare name is not looked for in the current folder, where a downloaded project may have put an npm.cmd of its own. */
function findProgram(program: string, cwd: string, env: NodeJS.ProcessEnv): string | undefined {
  const variable = (name: string): string | undefined =>
    Object.entries(env).find(([key]) => key.toUpperCase() === name)?.[1];

  const listed = variable('PATHEXT')?.toLowerCase().split(';') ?? STARTABLE;
  const hasEnding = STARTABLE.includes(path.extname(program).toLowerCase());
  const endings = hasEnding ? [''] : listed.filter((ending) => STARTABLE.includes(ending));
  const onPath = (variable('PATH') ?? '').replaceAll('"', '').split(path.delimiter).filter(Boolean);
  const folders = /[\\/:]/.test(program) ? ['.'] : onPath;

  return folders
    .flatMap((folder) => endings.map((ending) => path.resolve(cwd, folder, program + ending)))
    .find((file) => attempt(() => fs.statSync(file).isFile()));
}
