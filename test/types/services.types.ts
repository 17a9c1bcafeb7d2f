// These are compiled against the built declarations, and never run.
import {
  buildCommand,
  Command,
  defineCommand,
  defineConfig,
  defineSettings,
  defineTrait,
  inject,
  injectAsync,
  provide,
  tag,
  token,
} from 'cuecard';
import { expectTypeOf } from 'vitest';

abstract class Clock {
  abstract now(): Date;
}
const PORT = token<number>('port');
const settings = defineSettings({ smtp: { host: '', port: 25 } }, { env: { 'smtp.port': 'PORT' }, secrets: ['smtp'] });

expectTypeOf(inject(Clock)).toEqualTypeOf<Clock>();
expectTypeOf(injectAsync(PORT)).toEqualTypeOf<Promise<number>>();
expectTypeOf(inject(tag<Clock>('clocks'))).toEqualTypeOf<Clock[]>();
expectTypeOf(inject(settings).smtp.port).toEqualTypeOf<number>();
provide(PORT, { useFactory: async () => 25, dispose: (port) => port.toFixed() });

// @ts-expect-error A value of another type than its token's.
provide(PORT, { useValue: '25' });
// @ts-expect-error A class that is no clock.
provide(Clock, { useClass: class {} });
// @ts-expect-error A setting that has no default.
defineSettings({ host: '' }, { secrets: ['hots'] });
// @ts-expect-error Without a default, the variable would be read as text.
defineSettings({ debug: undefined as boolean | undefined }, { env: { debug: 'DEBUG' } });
defineSettings({ proxy: undefined as string | undefined }, { env: { proxy: 'PROXY' } });

const forced = defineTrait({
  options: { force: { type: 'boolean' } },
  before: (io) => expectTypeOf(io.option('force')).toEqualTypeOf<boolean>(),
});
const limited = defineTrait({ options: { limit: { type: 'integer', default: 10 } } });
type Options = { own: boolean; force: boolean; limit: number };

defineCommand({
  signature: 'a {--own}',
  traits: [forced, limited, defineTrait({})],
  handle: (io) => expectTypeOf(io.options()).toEqualTypeOf<Options>(),
});
buildCommand('b {--own}')
  .trait(forced)
  .trait(limited)
  .handle((io) => expectTypeOf(io.options()).toEqualTypeOf<Options>());

export class WithTraits extends Command({ signature: 'c {--own}', traits: [forced, limited] }) {
  handle() {
    expectTypeOf(this.options()).toEqualTypeOf<Options>();
  }
}

defineConfig({
  commands: [
    { signature: 'a', class: WithTraits },
    { signature: 'b {name}', instance: { handle: (io) => io.line(String(io.argument('name'))) } },
    { signature: 'c', service: 'greeter' },
    // @ts-expect-error A class without handle().
    { signature: 'd', class: Date },
  ],
});
