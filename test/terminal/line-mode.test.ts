import { PassThrough } from 'node:stream';
import { expect, test } from 'vitest';
import { textEvent } from '../../src/output/events.ts';
import { emulatedTerminal, numberedOptions, optionsOf, pipedTerminal } from './support.ts';

const DUMB = { env: { TERM: 'dumb' } };
const regions = optionsOf(
  { value: 'oslo', label: 'Oslo', hint: 'nearest' },
  { value: 'paris', label: 'Paris', disabled: true },
  'Tokyo',
);

async function open(prompt, check?, options = DUMB) {
  const user = emulatedTerminal(options);
  const question = user.ask(prompt, check);
  await user.shows(/^>$/m);

  return { ...user, ...question };
}

test.each([
  ['TERM=dumb', DUMB],
  ['--no-ansi', { ansi: false }],
  ['CUECARD_PROMPTS=line', { env: { CUECARD_PROMPTS: 'line', NO_COLOR: '1' } }],
])('%s numbers the choices, and writes no escape code', async (_title, options) => {
  const prompt = { kind: 'select', label: 'Region', hint: 'Where it runs', options: regions, default: 'oslo' };
  const user = await open(prompt, undefined, options);
  user.type('3\r');

  await user.showsOnly(
    'Region',
    'Where it runs',
    '  1. Oslo - nearest',
    '  2. Paris (unavailable)',
    '  3. Tokyo',
    'Type a number or a name.',
    'Default: Oslo',
    '> 3',
    'Answer: tokyo',
  );
  expect(user.written()).not.toContain('\x1b');
});

test('is used when stdin is a terminal and stderr is not', async () => {
  const { terminal, ask, stdin, printed } = pipedTerminal({ stdin: Object.assign(new PassThrough(), { isTTY: true }) });
  stdin.write('y\n');

  expect(await ask({ kind: 'confirm', label: 'Go?', default: false, yes: 'Yes', no: 'No' }).answer).toBe('y');
  expect(printed.stderr).toBe('Go?\nType y for Yes or n for No. Default: No\n> \nAnswer: y\n');
  expect(terminal.interactive).toBe(false);
});

const ids = [
  { value: 2, label: 'Ada' },
  { value: 1, label: 'Bo, Jr' },
  { value: 77, label: '8080' },
];

test.each([
  ['select', '', undefined],
  ['select', ' 1 ', 2],
  ['select', '8080', 77],
  ['select', '77', '77'],
  ['select', 'ada', 'ada'],
  ['multiselect', '1, 3,', [2, 77]],
  ['multiselect', 'Ada,9', [2, '9']],
  ['multiselect', 'Bo, Jr', [1]],
  ['multiselect', '-', []],
])('%s submits %j as %j', async (kind, line, raw) => {
  const user = await open({ kind, options: ids, default: kind === 'select' ? 1 : [1] });
  user.type(`${line}\r`);

  await user.answer;
  expect(user.submitted).toEqual([raw]);
});

test('options are not numbered when a label could be taken for a place', async () => {
  const user = await open({ kind: 'select', options: optionsOf('2', '4', '1') });
  await user.shows('  * 2\n  * 4\n  * 1\nType one of these.');
  user.type('1\r');

  expect(await user.answer).toBe('1');
});

test('a label that two options share is not guessed at', async () => {
  const user = await open({ kind: 'select', options: [1, 2].map((value) => ({ value, label: 'Ada' })) });
  user.type('Ada\r');

  expect(await user.answer).toBe('Ada');
});

test('a very long list is cut short, and all of it can be chosen', async () => {
  const user = await open({ kind: 'select', options: numberedOptions(5000) });
  await user.shows('200. Server 200\n  and 4800 more');
  user.type('Server 4000\r');

  expect(await user.answer).toBe(4000);
});

test('a refusal is printed and the line asked for again, as it is after other output', async () => {
  const user = await open({ kind: 'text', default: 'shop' }, (raw) => raw === 'a' && 'Too short.');
  user.type('a\r');
  await user.shows('Error: Too short.\n>');
  user.terminal.emit(textEvent('stdout', 'News\n'));
  await user.shows('News\n>');
  user.press('enter');

  await user.showsOnly('Name', 'Default: shop', '> a', 'Error: Too short.', '>', 'News', '>', 'Answer: shop');
});

test('a password can be corrected, and what follows it goes to the next prompt', async () => {
  const user = await open({ kind: 'password' });
  user.type('hunterr\x7f2\rnext\r');

  expect(await user.answer).toBe('hunter2');
  expect(await user.ask({ kind: 'text' }).answer).toBe('next');
  expect(user.written()).not.toContain('hunter');
});

test.each([
  ['ctrl+c', 'cancelled'],
  ['ctrl+d', 'answer_missing'],
])('%s at a password rejects with %s', async (key, code) => {
  const user = await open({ kind: 'password' });
  user.press(key);

  await expect(user.answer).rejects.toMatchObject({ code });
  expect(user.stdin.isRaw).toBe(false);
});
