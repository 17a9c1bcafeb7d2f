// These are compiled against the built declarations, and never run.
import { buildCommand, Command, defineCommand, defineConfig, FlowCommand } from 'cuecard';
import { expectTypeOf } from 'vitest';
import { z } from 'zod';

defineCommand({
  signature: `all | A description {a} {b?} {c=} {d=x : With : colons}
    {--switch} {--y|yell} {--value=} {--filled=x} {--many=*} {--more[]} {--some=[x,y]}`,
  handle(io) {
    expectTypeOf(io.arguments()).toEqualTypeOf<{
      a: string;
      b: string | undefined;
      c: string | undefined;
      d: string;
    }>();
    expectTypeOf(io.options()).toEqualTypeOf<{
      switch: boolean;
      yell: boolean;
      value: string | undefined;
      filled: string;
      many: string[];
      more: string[];
      some: string[];
    }>();

    // @ts-expect-error A misspelt name does not compile.
    io.argument('e');
    // @ts-expect-error Nor does a short name, or an argument's.
    io.option('y');
  },
});

for (const signature of ['a {x*}', 'a {x[]}', 'a {x?*}', 'a {x[]?}', 'a {x=[y,z]}'] as const) {
  defineCommand({ signature, handle: (io) => expectTypeOf(io.argument('x')).toEqualTypeOf<string[]>() });
}

export class Refined extends Command({
  signature: 'refined {count} {--size=s} {--ids=*}',
  arguments: { count: { type: 'integer' }, extra: { required: false } },
  options: {
    size: { choices: ['s', 'l'] },
    ids: { type: 'bigint' },
    url: { schema: z.string().transform((text) => new URL(text)), required: true },
    dry: { type: 'boolean' },
    yell: { optionalValue: true },
    debug: { count: true },
    port: { default: 80 },
  },
}) {
  handle() {
    expectTypeOf(this.arguments()).toEqualTypeOf<{ count: number; extra: string | undefined }>();
    expectTypeOf(this.options()).toEqualTypeOf<{
      size: 's' | 'l';
      ids: bigint[];
      url: URL;
      dry: boolean;
      yell: string | boolean;
      debug: number;
      port: number;
    }>();
  }
}

const parent = buildCommand('db')
  .option('connection', { default: 'main', global: true })
  .option('own')
  .handle(() => {});

buildCommand('db:seed {table}')
  .parent(parent)
  .argument('rows', { type: 'integer', default: 10 })
  .option('mode', { choices: ['fast', 'safe'] })
  .handle((io) => {
    expectTypeOf(io.arguments()).toEqualTypeOf<{ table: string; rows: number }>();
    expectTypeOf(io.options()).toEqualTypeOf<{ mode: 'fast' | 'safe' | undefined; connection: string }>();
  });

// @ts-expect-error A misspelt key of a spec.
buildCommand('a').option('b', { type: 'integer', defualt: 1 });
// @ts-expect-error A misspelt key of a definition.
Command({ signature: 'a', descripton: '' });
// @ts-expect-error A flow must list its steps.
export class Stepless extends FlowCommand({ signature: 'stepless' }) {}

// The list that a command stands in says nothing about its options.
defineConfig({
  commands: [
    defineCommand({
      signature: 'listed {--force}',
      handle: (io) => void expectTypeOf(io.option('force')).toEqualTypeOf<boolean>(),
    }),
  ],
});
