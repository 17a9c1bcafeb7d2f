import { CuecardError } from '../../base/errors.ts';
import { hasConfigFile, importFile, importProblem } from '../import-file.ts';
import { shownPath } from '../lookup/command-file.ts';

/** What a file of config default-exports. Undefined if it `isOptional` and not there. */
export async function readConfigFile(file: string, { isOptional = false } = {}): Promise<object | undefined> {
  if (isOptional && !hasConfigFile(file)) return undefined;

  const exported = await importFile(file).catch((cause: unknown) => {
    throw new CuecardError('config_invalid', `${shownPath(file)} cannot be loaded: ${importProblem(cause)}`, { cause });
  });
  if (exported.default) return exported.default as object;

  const example = isOptional ? '{ … }' : 'defineConfig({ … })';
  const fix = `End it with: export default ${example}`;
  throw new CuecardError('config_invalid', `${shownPath(file)} exports no config. ${fix}`);
}
