import { parse } from 'es-module-lexer/js';

/** TypeScript that was compiled to CommonJS has its exports one level down. */
const UNWRAP = '.then(m=>m.default&&typeof m.default=="object"&&"__esModule"in m.default?m.default:m)';

export function hasModuleSyntax(source: string): boolean {
  try {
    return parse(source)[3];
  } catch {
    // esbuild compiles either kind, or says what is wrong.
    return true;
  }
}

/** Makes `import()` give the same for a file in either format. Lines keep their numbers. */
export function withImportInterop(code: string): string {
  const ends = dynamicImportEnds(code).sort((one, other) => one - other);

  return [0, ...ends].map((from, index) => code.slice(from, ends[index])).join(UNWRAP);
}

function dynamicImportEnds(code: string): number[] {
  try {
    return parse(code)[0].flatMap(({ d: opening, se: end }) => (opening >= 0 ? end : []));
  } catch {
    // Node says what is wrong.
    return [];
  }
}
