import { setTimeout as sleep } from 'node:timers/promises';
import {
  autocomplete,
  confirm,
  datatable,
  date,
  file,
  form,
  multisearch,
  multiselect,
  number,
  password,
  pause,
  search,
  select,
  suggest,
  text,
  textarea,
} from 'cuecard';
import { rating } from './rating.ts';

type Answers = Record<string, unknown>;

const ZONES = Intl.supportedValuesOf('timeZone');

/** Stands for a slow service. Searching for "fail" shows how an error looks. */
async function findZones(query: string): Promise<string[]> {
  await sleep(150);
  if (query === 'fail') throw new Error('The directory is not reachable.');

  return ZONES.filter((zone) => zone.toLowerCase().includes(query.toLowerCase()));
}

export async function askText(): Promise<Answers> {
  return {
    text: await text({
      label: 'Service name',
      default: 'web-shop',
      hint: 'Letters, digits and hyphens',
      validate: 'required|alpha_dash|min:3',
    }),
    textarea: await textarea({ label: 'Release notes', placeholder: 'What changed?' }),
    password: `${(await password({ label: 'API key', hint: 'Optional; 8 characters or more', validate: 'min:8' })).length} characters`,
    number: await number({ label: 'Replicas', default: 2, min: 1, max: 20, integer: true }),
    suggest: await suggest({ label: 'Package manager', options: ['npm', 'pnpm', 'yarn', 'bun'], hint: 'Or any other' }),
    autocomplete: await autocomplete({
      label: 'Branch',
      options: ['main', 'maintenance', 'release/2027'],
      placeholder: 'main',
    }),
  };
}

export async function askChoices(): Promise<Answers> {
  return {
    confirm: await confirm({ label: 'Enable backups?', default: true, yes: 'Enable', no: 'Skip' }),
    select: await select({
      label: 'Plan',
      default: 'team',
      options: [
        { value: 'solo', label: 'Solo', hint: 'One seat' },
        { value: 'team', label: 'Team', hint: 'Up to 20 seats' },
        { value: 'legacy', label: 'Legacy', hint: 'No longer sold', disabled: true },
      ],
    }),
    multiselect: await multiselect({
      label: 'Alerts',
      options: { mail: 'Mail', chat: 'Chat', pager: 'Pager' },
      default: ['mail'],
    }),
    search: await search({
      label: 'Time zone',
      placeholder: 'Try "berlin", or "fail"',
      default: 'Europe/Berlin',
      options: findZones,
    }),
    multisearch: await multisearch({ label: 'Other time zones', options: findZones }),
    datatable: await datatable({
      label: 'Server',
      headers: ['Name', 'Region', 'Cores', 'Load'],
      default: 'app-1',
      rows: Object.fromEntries(
        Array.from({ length: 42 }, (_, index) => {
          const name = `app-${index + 1}`;
          return [
            name,
            [name, ['Frankfurt', '東京', 'São Paulo'][index % 3], 2 ** (1 + (index % 5)), `${(index * 37) % 100}%`],
          ];
        }),
      ),
    }),
  };
}

export async function askOthers(): Promise<Answers> {
  const answers = {
    date: await date({ label: 'Launch day', min: new Date(), default: new Date() }),
    file: (
      await file({
        label: 'Settings file',
        hint: 'Optional',
        accept: ['.json', '.md'],
        maxSize: '1MB',
        required: false,
      })
    )?.name,
    custom: await rating({ label: 'How is it so far?', name: 'rating', props: { stars: 5 }, default: 3 }),
  };
  await pause();

  return answers;
}

export async function askForm(): Promise<Answers> {
  const { secret, ...connection } = await form({
    label: 'Database connection',
    hint: 'The certificate mode shows only with TLS',
    fields: {
      host: { kind: 'text', label: 'Host', default: 'localhost', required: true },
      port: { kind: 'number', label: 'Port', default: 5432, min: 1, max: 65535, integer: true },
      tls: { kind: 'confirm', label: 'Use TLS?' },
      mode: {
        kind: 'select',
        label: 'Certificate mode',
        options: ['verify', 'trust'],
        default: 'verify',
        when: ({ tls }) => tls,
      },
      secret: { kind: 'password', label: 'Password' },
    },
    validate: ({ host, tls }) => (host === 'localhost' || tls ? undefined : { tls: 'A remote host needs TLS.' }),
  });

  return { form: { ...connection, hasPassword: secret !== '' } };
}
