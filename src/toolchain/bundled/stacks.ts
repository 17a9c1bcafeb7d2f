import type { Archive } from './archive.ts';
import type { VirtualPaths } from './virtual-paths.ts';

/** Makes stack traces name the project's files and lines. A source map is read only when a trace needs it. */
export function mapStacks(archive: Archive, paths: VirtualPaths): void {
  function describe(site: NodeJS.CallSite): string {
    const file = site.getFileName();
    if (!file || !paths.holds(file)) return String(site);

    const key = paths.keyOf(file);
    const [line, column] = [site.getLineNumber() ?? 0, site.getColumnNumber() ?? 0];
    const position = originOf(archive.get('map', key), line, column);

    return String(site).replace(`${file}:${line}:${column}`, () => key + position);
  }

  Error.prepareStackTrace = (error, sites) =>
    [headingOf(error), ...sites.map((site) => `    at ${describe(site)}`)].join('\n');
}

/** Empty for a file without a map, as a position in its compiled code would mislead. */
function originOf(mappings: string | undefined, line: number, column: number): string {
  if (!mappings) return '';

  const { SourceMap } = process.getBuiltinModule('node:module');
  const payload = { version: 3, file: '', sourceRoot: '', sources: [''], sourcesContent: [], names: [], mappings };
  const entry = new SourceMap(payload).findEntry(line - 1, column - 1);

  return 'originalLine' in entry ? `:${entry.originalLine + 1}:${entry.originalColumn + 1}` : '';
}

function headingOf(error: Error): string {
  try {
    return Error.prototype.toString.call(error);
  } catch {
    return 'Error';
  }
}
