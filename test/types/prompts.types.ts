import {
  type ChosenFile,
  confirm,
  datatable,
  date,
  definePrompt,
  file,
  form,
  multiselect,
  number,
  progress,
  search,
  select,
  text,
} from 'cuecard';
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

const findUsers = async (query: string) => [{ value: 7, label: query }];
const rating = definePrompt({
  kind: 'rating',
  read: (raw, { stars }: { stars: number }) => Math.min(Number(raw), stars),
});

expectTypeOf(await number('Port')).toEqualTypeOf<number>();
expectTypeOf(await number({ label: 'Port', required: false })).toEqualTypeOf<number | undefined>();
expectTypeOf(await date({ label: 'Day', transform: (day) => new Date(day) })).toEqualTypeOf<Date>();
expectTypeOf(await file({ label: 'Data', required: 'Pick one' })).toEqualTypeOf<ChosenFile>();
expectTypeOf(await search({ label: 'Owner', options: findUsers })).toEqualTypeOf<number>();
expectTypeOf(await datatable({ label: 'Row', rows: [['a']] })).toEqualTypeOf<number>();
expectTypeOf(await datatable({ label: 'Row', rows: { a: ['a'], b: ['b'] } })).toEqualTypeOf<'a' | 'b'>();
expectTypeOf(await rating({ label: 'Rating', props: { stars: 5 } })).toEqualTypeOf<number>();
expectTypeOf(await progress({ label: 'Work', steps: ['a'] }, async (item) => item.length)).toEqualTypeOf<number[]>();

const values = await form({
  label: 'Everything',
  fields: {
    host: { kind: 'text', label: 'Host', validate: (host) => (host.endsWith('.') ? 'No dot' : undefined) },
    port: { kind: 'number', label: 'Port', required: false },
    tls: { kind: 'confirm', label: 'TLS' },
    mode: { kind: 'select', label: 'Mode', options: ['verify', 'trust'], when: ({ tls }) => tls },
    team: { kind: 'multisearch', label: 'Team', options: findUsers },
    url: { kind: 'text', label: 'URL', transform: (address) => new URL(address) },
    stars: { kind: rating, label: 'Stars', props: { stars: 5 } },
    zone: ({ host }) => ({ kind: 'date', label: `Since when ${host}?` }),
  },
  validate: ({ port, tls }) => (port === 443 && !tls ? { tls: 'Needed' } : undefined),
});

expectTypeOf(values).toEqualTypeOf<{
  host: string;
  port: number | undefined;
  tls: boolean;
  mode: 'verify' | 'trust' | undefined;
  team: number[];
  url: URL;
  stars: number;
  zone: string;
}>();

// @ts-expect-error A select needs its options.
await form({ label: 'Form', fields: { size: { kind: 'select', label: 'Size' } } });
