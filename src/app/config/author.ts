import path from 'node:path';
import { fileURLToPath } from 'node:url';

// A symbol survives `{ ...config }`, and is the same for every copy of this package.
const AUTHOR = Symbol.for('cuecard.author');

type Authored = { [AUTHOR]?: string | undefined };

/** The config, marked with the file that called `callee`, unless it is marked already. */
export function noteAuthor<Config extends object>(config: Config, callee: object): Config {
  return authorOf(config) ? config : withAuthor(config, callerOf(callee));
}

export function withAuthor<Config extends object>(config: Config, file: string | undefined): Config {
  return typeof config === 'object' && config && !Array.isArray(config) ? { ...config, [AUTHOR]: file } : config;
}

/** The file in which a config was written. Undefined for code that has none, as with `node -e`. */
export function authorOf(config: object): string | undefined {
  return (config as Authored | undefined)?.[AUTHOR];
}

/** The file that called `callee`. */
export function callerOf(callee: object): string | undefined {
  const { prepareStackTrace, stackTraceLimit } = Error;
  const trace: { stack?: NodeJS.CallSite[] } = {};

  Error.prepareStackTrace = (_, sites) => sites;
  Error.stackTraceLimit = 1;
  Error.captureStackTrace(trace, callee as () => void);
  const name = trace.stack?.[0]?.getFileName() ?? '';
  Object.assign(Error, { prepareStackTrace, stackTraceLimit });

  const file = name.startsWith('file:') ? fileURLToPath(name) : name;
  return path.isAbsolute(file) ? file : undefined;
}
