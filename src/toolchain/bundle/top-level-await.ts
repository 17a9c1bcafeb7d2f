// CommonJS cannot await at its top level, so such a file's body becomes a function that the bundle calls and awaits.
import { type TransformFailure, transform } from 'esbuild';

const IMPORT = /^(?:import(?:\s[^;"]*?\sfrom)?|export \* from) "[^\n]*;$/gm;
const EXPORTS = /^export \{([^}]*)\};$/m;

export function awaitsAtTopLevel(error: unknown): boolean {
  return (error as Partial<TransformFailure>).errors?.some(({ text }) => text.startsWith('Top-level await')) ?? false;
}

/** Wraps a module's body in an async `__unit.evaluate`, keeping its imports at the top and its source map valid. */
export async function deferBody(script: string): Promise<string> {
  // As esbuild prints it, each import starts a line, one statement lists the exports, and no string spans lines.
  const { code, map } = await transform(script, {
    format: 'esm',
    supported: { 'template-literal': false },
    legalComments: 'none',
    sourcemap: true,
    sourcesContent: false,
  });
  const blank = (statement: string): string => statement.replace(/[^\n]/g, '');
  const body = code.replace(IMPORT, blank).replace(EXPORTS, blank);

  const getters = (EXPORTS.exec(code)?.[1]?.split(',') ?? [])
    .map((item) => item.trim().split(' as '))
    .flatMap(([local, name = local]) => (local ? `get ${name}() { return ${local}; }` : []));
  const exports = `{ __esModule: true, ${getters.join(', ')} }`;
  const members = ['__unit.exports', exports].map((each) => `...Object.getOwnPropertyDescriptors(${each})`);
  const publish = `__unit.exports = Object.defineProperties({}, { ${members.join(', ')} });`;

  const sourceMap = JSON.parse(map) as { mappings: string };
  const shifted = Buffer.from(JSON.stringify({ ...sourceMap, mappings: `;${sourceMap.mappings}` })).toString('base64');

  return [
    `${(code.match(IMPORT) ?? []).join(' ').replaceAll('\n', ' ')} __unit.evaluate = async () => { ${publish}`,
    `${body}};`,
    `//# sourceMappingURL=data:application/json;base64,${shifted}`,
  ].join('\n');
}
