// Both the suite and the command that it runs import this. It is JavaScript so that no process waits for a compiler.
import fs from 'node:fs';

const CITIES = { bgo: 'Bergen', ber: 'Berlin', cai: 'Cairo' };
const BRANCHES = ['main', 'maintenance', 'develop'];

const findCities = async (query) =>
  Object.entries(CITIES)
    .map(([value, label]) => ({ value, label }))
    .filter(({ label }) => label.toLowerCase().includes(query.toLowerCase()));

const refusing = (refused, message) => (value) => (value === refused ? message : undefined);

/** The files that a `file` prompt is given, by name. */
export const FILES = { 'photo.png': 'not a list', 'everyone.csv': 'x'.repeat(1025), 'team.csv': 'ada,grace' };

const CONTACTS = {
  kind: 'file',
  label: 'Contacts',
  accept: ['.csv', '.tsv', '.txt'],
  maxSize: '1KB',
  // The path of an upload is the server's own choice.
  transform: ({ name, size, path }) => ({ name, size, content: fs.readFileSync(path, 'utf8') }),
};

const DATABASE = {
  kind: 'form',
  label: 'Database',
  fields: {
    host: { kind: 'text', label: 'Host', required: true },
    port: { kind: 'number', label: 'Port', max: 65535 },
    tls: { kind: 'confirm', label: 'Use TLS?' },
    mode: { kind: 'select', label: 'Mode', options: { verify: 'Verify', trust: 'Trust' }, when: ({ tls }) => tls },
  },
  validate: ({ host, tls }) => (host === 'localhost' || tls ? undefined : { tls: 'A remote host needs TLS.' }),
};

/**
 * `wrong` and `right` are as a user thinks of them: an option is its label, a row its first cell, a file its name.
 * With `noFreeText`, the browser has no field in which to type the wrong value.
 */
export const ROWS = {
  text: {
    prompt: { kind: 'text', label: 'Name', hint: 'As on your badge', validate: 'required|min:3' },
    wrong: ' Al ',
    message: 'Must be at least 3 characters.',
    right: ' Zoë 007 ',
    result: 'Zoë 007',
  },
  textarea: {
    prompt: { kind: 'textarea', label: 'Notes', validate: 'min:8' },
    wrong: 'one',
    message: 'Must be at least 8 characters.',
    right: 'one\n\n  two, three',
    result: 'one\n\n  two, three',
  },
  password: {
    // Compared in the command, because a secret is masked in the record.
    prompt: { kind: 'password', label: 'Key', validate: 'min:8', transform: (key) => key === ' open sesame' },
    wrong: 'hunter2',
    message: 'Must be at least 8 characters.',
    right: ' open sesame',
    result: true,
  },
  number: {
    prompt: { kind: 'number', label: 'Offset', min: -1, max: 1, step: 0.25 },
    wrong: '0.5%',
    message: '"0.5%" is not a number. Write only the number, without a unit.',
    right: '-0.50',
    result: -0.5,
  },
  'whole number with a separator': {
    prompt: { kind: 'number', label: 'Copies', integer: true },
    wrong: '10.000',
    message: '"10.000" is ambiguous: its separator may mark thousands or decimals. Write 10000 or 10.',
    right: '１２３',
    result: 123,
  },
  'number with a decimal comma': {
    prompt: { kind: 'number', label: 'Amount' },
    wrong: '1,500',
    message: '"1,500" is ambiguous: its separator may mark thousands or decimals. Write 1500 or 1.5.',
    right: '−1.234,50',
    result: -1234.5,
  },
  confirm: {
    prompt: { kind: 'confirm', label: 'Go ahead?', yes: 'Ship it', no: 'Hold', required: true },
    wrong: 'Hold',
    message: 'Answer "Ship it" to go on.',
    right: 'Ship it',
    result: true,
  },
  'confirm with a word that is neither': {
    prompt: { kind: 'confirm', label: 'Delete all?', default: true },
    wrong: 'no way',
    message: '"no way" is neither "Yes" nor "No".',
    right: 'NO',
    result: false,
    noFreeText: true,
  },
  'confirm with labels of its own': {
    prompt: { kind: 'confirm', label: 'Weiter?', yes: 'Ja', no: 'Nein' },
    right: 'ja',
    result: true,
  },
  select: {
    prompt: {
      kind: 'select',
      label: 'Level',
      options: [
        { value: 1, label: 'Loud', hint: 'Everything' },
        { value: 2, label: 'Deafening', disabled: true },
        { value: 0, label: 'Silent' },
      ],
      validate: refusing(1, 'The neighbours are asleep.'),
    },
    wrong: 'Loud',
    message: 'The neighbours are asleep.',
    right: 'Silent',
    result: 0,
  },
  multiselect: {
    prompt: {
      kind: 'multiselect',
      label: 'Extras',
      options: { cache: 'Cache', queue: 'Queue', mail: 'Mail' },
      validate: 'min:2',
    },
    wrong: ['Queue'],
    message: 'Choose at least 2.',
    right: ['Mail', 'Cache'],
    result: ['cache', 'mail'],
  },
  suggest: {
    prompt: { kind: 'suggest', label: 'Branch', options: BRANCHES, validate: refusing('main', 'That is protected.') },
    wrong: 'main',
    message: 'That is protected.',
    right: 'dev',
    result: 'dev',
  },
  autocomplete: {
    prompt: { kind: 'autocomplete', label: 'Branch', options: BRANCHES, validate: 'lowercase' },
    wrong: 'Main',
    message: 'Must be in lower case.',
    right: 'maint',
    result: 'maint',
  },
  search: {
    prompt: { kind: 'search', label: 'City', options: findCities, validate: refusing('cai', 'No flights today.') },
    wrong: 'Cairo',
    message: 'No flights today.',
    right: 'Berlin',
    result: 'ber',
  },
  multisearch: {
    prompt: { kind: 'multisearch', label: 'Stops', options: findCities, validate: 'min:2' },
    wrong: ['Berlin'],
    message: 'Choose at least 2.',
    right: ['Cairo', 'Bergen'],
    result: ['cai', 'bgo'],
  },
  datatable: {
    prompt: {
      kind: 'datatable',
      label: 'Server',
      headers: ['Host', 'Cores'],
      rows: [
        ['web', 4],
        ['queue', 2],
        ['mail', 8],
      ],
      validate: refusing(1, 'That one is being repaired.'),
    },
    wrong: 'queue',
    message: 'That one is being repaired.',
    right: 'web',
    result: 0,
  },
  date: {
    prompt: { kind: 'date', label: 'Launch day', min: '2028-01-01' },
    wrong: '2027-12-31',
    message: 'Must be 2028-01-01 or later.',
    right: '2028-02-29',
    result: '2028-02-29',
  },
  'file with a wrong ending': {
    prompt: CONTACTS,
    wrong: 'photo.png',
    message: '"photo.png" does not end in .csv, .tsv or .txt.',
    right: 'team.csv',
    result: { name: 'team.csv', size: 9, content: 'ada,grace' },
  },
  'file that is too large': {
    prompt: CONTACTS,
    wrong: 'everyone.csv',
    message: '"everyone.csv" is larger than 1 KB.',
    right: 'team.csv',
    result: { name: 'team.csv', size: 9, content: 'ada,grace' },
  },
  pause: {
    prompt: { kind: 'pause', label: 'Plug it in' },
    right: '',
    result: undefined,
  },
  form: {
    prompt: DATABASE,
    wrong: { host: 'db1', port: '5432', tls: 'No' },
    message: 'A remote host needs TLS.',
    right: { host: 'db1', port: '5432', tls: 'Yes', mode: 'Trust' },
    result: { host: 'db1', port: 5432, tls: true, mode: 'trust' },
  },
  custom: {
    prompt: { kind: 'custom', label: 'Stars', props: { most: 5 } },
    wrong: 0,
    message: 'Give 1 to 5 stars.',
    right: 4,
    result: 4,
  },
};
