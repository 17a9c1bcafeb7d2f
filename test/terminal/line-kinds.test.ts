import { expect, test } from 'vitest';
import { openPrompt, pipedTerminal, searchOf } from './support.ts';

const open = (prompt) => openPrompt(prompt, { env: { TERM: 'dumb' } });
const search = searchOf('Bergen', 'Berlin', 'Cairo');
const found = (label: string, query: string) => ({ value: label.toLowerCase(), label, query });

const SEARCH = { kind: 'search', search };
const MULTISEARCH = { kind: 'multisearch', search, default: [] };
const DATATABLE = {
  kind: 'datatable',
  headers: ['Host', 'Zone'],
  rows: [
    { key: 'a', cells: ['web', 'east'] },
    { key: 'b', cells: ['db', 'west'] },
  ],
};

test.each([
  [{ kind: 'textarea' }, 'one\r\r<\r.\r', 'one\n\n<'],
  [{ kind: 'textarea', default: 'kept' }, '.\r', undefined],
  [{ kind: 'number', default: 3 }, '-\r', ''],
  [{ kind: 'file', accept: [] }, '~/a b.csv\r', '~/a b.csv'],
  [{ kind: 'suggest', search }, '1\r', '1'],
  [DATATABLE, 'web\r', 'a'],
  [SEARCH, 'ber\r2\r', found('Berlin', 'ber')],
  [SEARCH, 'ber\rzz\r9\rai\r1\r', found('Cairo', 'ai')],
  [SEARCH, 'Berlin\r', found('Berlin', 'Berlin')],
  [MULTISEARCH, 'ber\r1,2\r', [found('Bergen', 'ber'), found('Berlin', 'ber')]],
  [MULTISEARCH, 'Bergen, cairo\r', [found('Bergen', 'Bergen'), found('Cairo', 'cairo')]],
  [MULTISEARCH, 'ber\r+2\rai\r+1\r\r', [found('Berlin', 'ber'), found('Cairo', 'ai')]],
  [MULTISEARCH, '-\r', []],
])('%j reads %j', async (prompt, typed, raw) => {
  const user = await open(prompt);
  user.type(typed);
  await user.answer;

  expect(user.submitted).toEqual([raw]);
  expect(user.written()).not.toContain('\x1b');
});

test.each([
  [{ kind: 'number', integer: true, min: 1, max: 9, step: 2 }, 'Type a whole number, 1 to 9, in steps of 2.'],
  [{ kind: 'date', max: '2030-01-01' }, 'Type a date as YYYY-MM-DD, 2030-01-01 or earlier.'],
  [{ kind: 'file', accept: ['.csv', '.tsv'] }, 'Type the path of a .csv or .tsv file.'],
  [{ kind: 'autocomplete', search }, 'Suggestions: bergen, berlin or cairo'],
  [DATATABLE, '  1. web - Zone: east\n  2. db - Zone: west'],
])('%j says what it takes', async (prompt, guidance) => {
  expect((await open(prompt)).screen()).toContain(guidance);
});

test('the end of input completes a text of several lines, but is no answer by itself', async () => {
  const user = await open({ kind: 'textarea' });
  user.type('one\rtwo\r');
  user.stdin.end();

  expect(await user.answer).toBe('one\ntwo');
  await expect(user.ask({ kind: 'textarea' }).answer).rejects.toMatchObject({ code: 'answer_missing' });
});

test('a search that fails says why, and stays open', async () => {
  const user = await open({
    kind: 'search',
    search: (query) => (query === 'x' ? Promise.reject(new Error('Down.')) : search(query)),
  });
  user.type('x\r');
  await user.shows('Error: Down.');
  user.type('ber\r');

  await user.shows('> ber\n  1. Bergen\n  2. Berlin\nType a number, or search again.\n>');
});

test('on a pipe, every kind takes one line as it is', async () => {
  const { ask, stdin } = pipedTerminal();
  stdin.end('one\nber\n1,2\n\n2\n');

  const answers = [];
  for (const prompt of [{ kind: 'textarea' }, SEARCH, MULTISEARCH, { kind: 'pause' }, DATATABLE]) {
    answers.push(await ask(prompt).answer);
  }
  expect(answers).toEqual(['one', 'ber', '1,2', undefined, '2']);
});
