import path from 'node:path';
import { fileURLToPath } from 'node:url';

// A symbol key survives `{ ...config }`, and `Symbol.for` makes it the same in every copy of this package.
const SOURCE_FILE = Symbol.for('cuecard.author');

type Marked = { [SOURCE_FILE]?: string | undefined };

/** The config, marked with the file that called `callee`, unless it is marked already. */
export function noteSourceFile<Config extends object>(config: Config, callee: object): Config {
  return sourceFileOf(config) ? config : withSourceFile(config, callerOf(callee));
}

export function withSourceFile<Config extends object>(config: Config, file: string | undefined): Config {
  return typeof config === 'object' && config && !Array.isArray(config) ? { ...config, [SOURCE_FILE]: file } : config;
}

/** The file in which a config was written. Undefined for code that has none, as with `node -e`. */
export function sourceFileOf(config: object): string | undefined {
  return (config as Marked | undefined)?.[SOURCE_FILE];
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
