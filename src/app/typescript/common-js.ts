// What `import` is given for a CommonJS file. Node runs CommonJS that comes from a hook with a reduced `require`, which
// has no cache and knows no TypeScript. So these sources only hand the file to the real one.

/** esbuild's list of the exports, at the end of its output. */
const EXPORT_NAMES = /^0 && \(module\.exports = \{([^}]*)\}\);$/m;

/** The code itself never runs here. It follows so that Node can read the names of its exports. */
export function throughRequire(code: string): string {
  const load = 'delete module.constructor._cache[__filename]; module.exports = module.constructor._load(__filename);';

  return `${load} return; ${code.replace(/^\ufeff?#!/, '//').replace(/^\/\/# sourceMappingURL=.*/m, '')}`;
}

/** An ES module for a file with a query. As CommonJS, Node would give it the instance that has none. */
export function instanceOfCommonJs(file: string, query: string, code: string): string {
  const names = EXPORT_NAMES.exec(code)?.[1]?.match(/(?<=^ +)[\w$]+(?=,?$)/gm) ?? [];
  const require = `process.getBuiltinModule('node:module').createRequire(import.meta.url)`;

  return `const __exports = ${require}(${JSON.stringify(file + query)});
    export default __exports;
    export const { ${names.join(', ')} } = __exports;`;
}
