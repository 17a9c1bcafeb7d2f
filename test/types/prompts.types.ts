import { confirm, multiselect, select, text } from 'cuecard';
import { expectTypeOf } from 'vitest';

expectTypeOf(await text('Name')).toEqualTypeOf<string>();
expectTypeOf(await text({ label: 'Port', transform: Number })).toEqualTypeOf<number>();
expectTypeOf(await confirm('Sure?')).toEqualTypeOf<boolean>();
expectTypeOf(await select({ label: 'Size', options: ['s', 'l'] })).toEqualTypeOf<'s' | 'l'>();
expectTypeOf(await select({ label: 'Size', options: { 0: 'None', one: 'One' } })).toEqualTypeOf<'0' | 'one'>();
expectTypeOf(await multiselect({ label: 'Ports', options: [{ value: 80 }, { value: 443 }] })).toEqualTypeOf<
  (80 | 443)[]
>();

// @ts-expect-error The default must be one of the options.
await select({ label: 'Size', options: ['s', 'l'], default: 'm' });
