// What a bundle does in place of the `cuecard` executable.
import path from 'node:path';
import { enterBundle } from '../../app/bundle.ts';
import type { Config } from '../../app/config/config.ts';
import { exportDotenvFiles } from '../../app/config/environment.ts';
import { readConfigFile } from '../../app/config/read-file.ts';
import { withSourceFile } from '../../app/config/source-file.ts';
import type { AppRuntime } from '../../app/runtime.ts';
import { openRuntime } from '../../main/open.ts';
import { runToEnd } from '../run-to-end.ts';
import { bundleOf } from './contents.ts';
import type { Manifest } from './format.ts';
import type { Modules } from './modules.ts';

/** Runs the process's command line. */
export function start(manifest: Manifest, modules: Modules): Promise<void> {
  enterBundle(bundleOf(manifest, modules));

  return runToEnd(process.argv.slice(2), async (argv) => ({ runtime: await open(manifest, modules), argv }));
}

async function open(manifest: Manifest, { paths }: Modules): Promise<AppRuntime> {
  const file = paths.pathOf(manifest.config);
  await exportDotenvFiles(path.dirname(paths.executable));
  const config = (await readConfigFile(file, { isOptional: true })) as Config | undefined;

  return openRuntime(withSourceFile(config ?? {}, file), { hasDotenv: true, hasConfigFile: true });
}
