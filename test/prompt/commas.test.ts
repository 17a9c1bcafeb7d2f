import { describe, expect, test } from 'vitest';
import { multisearch, multiselect } from '../../src/index.ts';
import { command, createApp } from '../support/app.ts';
import { emulatedTerminal } from '../terminal/support.ts';

const CITIES = ['Paris, France', 'Rome, Italy', 'Oslo'];
const ADVICE = 'Give options that hold commas as a JSON list: ["a, b", "c, d"].';

const appOf = (ask, options) => createApp([command('ask', () => ask({ label: 'Stops', options }))]);

describe.each([
  ['multiselect', multiselect, CITIES],
  ['multisearch', multisearch, (query) => CITIES.filter((city) => city.includes(query))],
])('%s', (_, ask, options) => {
  const answer = (text) => appOf(ask, options).execute(['ask', '--answer', `stops=${text}`]);

  test('says how to give two options that hold commas, and takes them so', async () => {
    expect((await answer('Paris, France,Rome, Italy')).errorOutput).toContain(ADVICE);
    expect((await answer('["Paris, France", "Rome, Italy"]')).result).toEqual(CITIES.slice(0, 2));
  });

  test('takes one of them as it is, and gives no such advice for a typo', async () => {
    expect((await answer('Rome, Italy')).result).toEqual(['Rome, Italy']);
    expect((await answer('Oslo,Olso')).errorOutput).not.toContain(ADVICE);
  });
});

test('a text that is one option or two is refused', async () => {
  const { errorOutput } = await appOf(multiselect, ['a', 'b', 'a,b']).execute('ask --answer stops=a,b');

  expect(errorOutput).toContain(`"a,b" could be one option or 2. ${ADVICE}`);
});

test('line mode gives the same advice, and takes the list', async () => {
  const user = emulatedTerminal({ columns: 120, env: { TERM: 'dumb' } });
  const running = appOf(multiselect, CITIES).execute('ask', { frontEnd: user.terminal });
  await user.shows(/^>$/m);
  user.type('Paris, France,Rome, Italy\r');
  await user.shows(ADVICE);
  user.type('["Paris, France", "Oslo"]\r');

  expect((await running).result).toEqual(['Paris, France', 'Oslo']);
});
