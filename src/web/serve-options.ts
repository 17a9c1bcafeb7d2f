import { bundle } from '../app/bundle.ts';
import { checkConcurrency, type Workload } from '../app/workload.ts';
import { CuecardError, refuseInput } from '../base/errors.ts';
import { readBasePath } from './mount/mount-point.ts';
import { assertRepeatable } from './processes/command-line.ts';

/** It guards against a slip, such as a number that was meant for `--concurrency`. */
const MAX_WORKERS = 64;
const NOTHING_TO_WATCH = 'A bundle has no source files to watch. Use --watch in the project that it was made from.';

/** The flags of `web:serve`. */
export interface ServeOptions extends Workload {
  host: string;
  port: number;
  'base-path': string | undefined;
  workers: number | undefined;
  watch: boolean | undefined;
}

/** Refuses flags that are wrong, or that do not go together. */
export function readServeOptions(given: ServeOptions): ServeOptions & { basePath: string } {
  const { port, work, concurrency, workers, watch } = given;

  if (port < 0 || port > 65_535) refuseInput('--port must be from 0 to 65535.');
  checkConcurrency(concurrency);
  if (watch && bundle) throw new CuecardError('command_failed', NOTHING_TO_WATCH);
  if (watch) assertRepeatable('--watch');

  if (workers !== undefined) {
    if (workers < 1 || workers > MAX_WORKERS) refuseInput(`--workers must be from 1 to ${MAX_WORKERS}.`);
    if (work === false) refuseInput('--workers runs commands, and --no-work runs none. Leave one of them out.');
    assertRepeatable('--workers');
  }

  return { ...given, basePath: readBasePath(given['base-path'] ?? '', 'input_invalid') };
}
