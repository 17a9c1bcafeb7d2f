// Small changes to bundled libraries, for the sake of the start. The build fails if one no longer applies.

/** A library's file, what is replaced in it, and by what. */
const PATCHES = [
  // V8 keeps no bytecode for a script with asm.js in it. As plain JavaScript, the lexer does the same.
  [/es-module-lexer.dist.lexer\.asm\.js$/, /["']use asm["'];?/, ''],
  // It names each of its functions at every start, and loads node:os for a case that hardly occurs.
  [/get-tsconfig.dist.index\.mjs$/, /\w+\((\w+),"name",\{value:\w+,configurable:!0\}\)/g, '$1'],
  [
    /get-tsconfig.dist.index\.mjs$/,
    /import (\w+) from"os";/,
    'const $1={tmpdir:()=>process.getBuiltinModule("os").tmpdir()};',
  ],
];

/** A Rolldown plugin. */
export function patchLibraries() {
  return {
    name: 'patch-libraries',

    transform(code, id) {
      const patches = PATCHES.filter(([file]) => file.test(id));
      const stale = patches.find(([, pattern]) => code.search(pattern) < 0);
      if (stale) this.error(`${id} no longer has ${stale[1]}. Change the list in scripts/build/patches.js.`);

      return patches.length > 0 ? patches.reduce((text, [, from, to]) => text.replace(from, to), code) : undefined;
    },
  };
}
