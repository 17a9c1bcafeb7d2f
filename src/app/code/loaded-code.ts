import path from 'node:path';
import { steadyNow } from '../../base/clock.ts';
import type { Runs } from '../../run/index.ts';
import { importTimeOf } from '../import-file.ts';
import { shownPath } from '../lookup/command-file.ts';
import type { Entry } from '../lookup/entry.ts';
import type { Stamps } from '../lookup/stamps.ts';
import type { AppRuntime } from '../runtime.ts';
import { reflectedFiles } from './reflected-files.ts';
import { changedAmong, configFilesOf, stampsOf } from './sources.ts';

/** A command with more files than this is checked once a second at most, so that the checks do not slow its runs. */
const MANY_FILES = 30;
const CHECK_INTERVAL = 1000;

/** Calls `onStale` once, when a command is used whose code or config has changed since this process imported it. */
export function trackLoadedCode(runtime: AppRuntime, runs: Runs, onStale: (file: string) => void): void {
  const configFiles = configFilesOf(runtime);
  /** Each file's stamp from when it was first seen to be imported. */
  const imported: Stamps = {};
  const commands = new Map<string, { stamps: Stamps; checkAt: number }>();
  const ofConfig = note(stampsOf(configFiles, { withDynamicImports: false }));
  let ofDeclared: Stamps | undefined;

  /** A file that is missing has not been imported. */
  function note(stamps: Stamps): Stamps {
    const present = Object.keys(stamps).filter((file) => stamps[file]);
    for (const file of present) imported[file] ??= stamps[file] ?? '';

    return Object.fromEntries(present.map((file) => [file, imported[file] ?? '']));
  }

  function track({ summary: { name }, kind, origin }: Entry): void {
    if (commands.has(name) || kind === 'built-in') return;

    // A command that the config declares is in some file that the config imports, perhaps only now.
    if (kind !== 'file') ofDeclared ??= note(stampsOf([...configFiles, ...reflectedFiles]));

    const own = kind === 'file' ? note(stampsOf([path.resolve(origin)])) : ofDeclared;
    commands.set(name, { stamps: { ...own, ...ofConfig }, checkAt: 0 });
  }

  function check(name: string): void {
    const command = commands.get(name);
    if (!command || steadyNow() < command.checkAt) return;

    const [file] = changedAmong(command.stamps);
    if (Object.keys(command.stamps).length > MANY_FILES) command.checkAt = steadyNow() + CHECK_INTERVAL;
    if (!file) return;

    runtime.catalogue.observer = undefined;
    stopListening();
    onStale(shownPath(file));
  }

  // A run that has waited in memory goes on without its command being loaded again.
  const stopListening = runs.onStatus(({ command, status }) => {
    if (status === 'running' && runs.takesWork) check(command);
  });

  runtime.catalogue.observer = {
    onList(entries) {
      for (const entry of entries) if (entry.kind === 'file' && importTimeOf(entry.origin) !== undefined) track(entry);
    },
    onLoad(entry) {
      track(entry);
      check(entry.summary.name);
    },
  };
}
