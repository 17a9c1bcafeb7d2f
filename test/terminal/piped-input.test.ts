import { expect, test } from 'vitest';
import { textEvent } from '../../src/output/events.ts';
import { optionsOf, pipedTerminal } from './support.ts';

const TEXT = { kind: 'text' };
const CONFIRM = { kind: 'confirm', label: 'Go?', default: true, yes: 'Yes', no: 'No' };

test('each prompt takes one line, whatever its ending, and shows its answer', async () => {
  const { ask, stdin, printed } = pipedTerminal();
  stdin.end('\ufeffone\r\n\nhunter2\n2');

  expect(await ask(TEXT).answer).toBe('one');
  expect(await ask(CONFIRM).answer).toBe(undefined);
  expect(await ask({ kind: 'password', label: 'Token' }).answer).toBe('hunter2');
  expect(await ask({ kind: 'select', label: 'Pick', options: optionsOf('A', 'B') }).answer).toBe('2');
  expect(printed).toEqual({ stdout: '', stderr: 'Name: one\nGo? true\nToken: ••••\nPick: 2\n' });
});

test('a line may arrive a byte at a time', async () => {
  const { ask, stdin } = pipedTerminal();
  const { answer } = ask(TEXT);
  for (const byte of Buffer.from('\ufeff漢é\r\n')) {
    stdin.write(Buffer.of(byte));
    await new Promise(setImmediate);
  }

  expect(await answer).toBe('漢é');
});

test('lines read ahead are there for the next terminal', async () => {
  const first = pipedTerminal();
  first.stdin.write('one\ntwo\n');

  expect(await first.ask(TEXT).answer).toBe('one');
  expect(await pipedTerminal({ stdin: first.stdin }).ask(TEXT).answer).toBe('two');
});

test('a refused line gets no second try', async () => {
  const { ask, stdin } = pipedTerminal();
  stdin.end('a\nbetter\n');
  const { answer, submitted } = ask(TEXT, () => 'Too short.');

  await expect(answer).rejects.toMatchObject({ code: 'answer_invalid', message: 'Too short.' });
  expect(submitted).toEqual(['a']);
});

test.each([
  ['has ended', (stdin) => stdin.end()],
  ['holds only a byte-order mark', (stdin) => stdin.end('\ufeff')],
  ['is closed', (stdin) => stdin.destroy()],
  ['fails', (stdin) => stdin.once('resume', () => stdin.destroy(new Error('EIO')))],
])('input that %s is not consent', async (_title, spoil) => {
  const { ask, stdin, printed } = pipedTerminal();
  spoil(stdin);
  const { answer, submitted } = ask(CONFIRM);

  await expect(answer).rejects.toMatchObject({ code: 'answer_missing' });
  expect(submitted).toEqual([]);
  expect(printed.stderr).toBe('Go? \n');
});

test('a line past the limit is refused without waiting for its end', async () => {
  const { ask, stdin } = pipedTerminal();
  stdin.write(`${'x'.repeat(1_000_000)}\n${'x'.repeat(1_000_001)}`);

  expect(await ask(TEXT).answer).toHaveLength(1_000_000);
  await expect(ask(TEXT).answer).rejects.toMatchObject({ code: 'answer_invalid', message: /1,000,000/ });
});

test('a question that closes takes no line, whole or begun', async () => {
  const { terminal, ask, stdin, printed } = pipedTerminal();
  stdin.write('on');
  const waiting = ask(TEXT);
  await expect.poll(() => printed.stderr).toBe('Name: ');
  terminal.emit(textEvent('stderr', 'News\n'));
  waiting.close({ reason: 'answered', summary: 'shop', by: 'Ada' });
  await waiting.answer;
  expect(printed.stderr).toBe('Name: \nNews\nName: shop (answered by Ada)\n');

  stdin.write('e\ntwo\n');
  expect(await ask(TEXT).answer).toBe('one');
  ask(TEXT).close({ reason: 'withdrawn' });
  expect(await ask(TEXT).answer).toBe('two');
});
