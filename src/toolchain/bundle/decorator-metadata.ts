import fs from 'node:fs';
import path from 'node:path';
import type { Plugin } from 'esbuild';
import { withMetadata } from '../../app/typescript/metadata/emit.ts';
import { Tsconfigs } from '../../app/typescript/tsconfigs.ts';

/** Gives esbuild the source that the loader compiles outside a bundle, where a tsconfig has `emitDecoratorMetadata`. */
export function decoratorMetadata(): Plugin {
  return {
    name: 'decorator-metadata',
    setup({ onLoad }) {
      onLoad({ filter: /\.[cm]?tsx?$/ }, ({ path: file }) => {
        const source = fs.readFileSync(file, 'utf8');
        if (!source.includes('@')) return undefined;

        // The file's nearest tsconfig, as that is the one that esbuild reads.
        const tsconfigs = new Tsconfigs({ entry: file, cwd: path.dirname(file), tsconfig: undefined });
        const contents = withMetadata(file, source, tsconfigs);

        return contents === source ? undefined : { contents, loader: 'default' };
      });
    },
  };
}
