import { describe, expect, test } from 'vitest';
import { textEvent } from '../../src/output/events.ts';
import { emulatedTerminal, numberedOptions, optionsOf } from './support.ts';

const TEXT = { kind: 'text' };

/** A check that lasts until the test ends it. */
function slowCheck() {
  const pending = [];
  const check = () => new Promise((resolve) => pending.push(resolve));

  return { check, finish: (message?: string) => pending.shift()(message) };
}

describe('checking an answer', () => {
  test('a refusal shows in place, and clears at the next edit', async () => {
    const user = emulatedTerminal();
    const { answer } = user.ask(TEXT, (raw) => raw.length < 3 && 'Too short.');
    await user.shows('Name');
    user.type('ab\r');
    await user.showsOnly('╭─ Name', '│  ab', '╰─ ▲ Too short.');

    user.type('c');
    await user.showsOnly('╭─ Name', '│  abc', '╰─ enter submit');
    user.press('enter');
    expect(await answer).toBe('abc');
  });

  test('an impatient Enter submits nothing twice, and does not answer the next prompt', async () => {
    const user = emulatedTerminal();
    const { check, finish } = slowCheck();
    const first = user.ask(TEXT, check);
    const second = user.ask({ kind: 'text', label: 'Next' });
    await user.shows('Name');
    user.type('ab\r');
    await user.shows('Checking…');

    user.press('enter', 'enter');
    user.type('ahead');
    await expect.poll(() => user.stdin.readableLength).toBe(0);
    finish();

    await user.showsOnly('✓ Name › ab', '╭─ Next', '│  ahead', '╰─ enter submit');
    expect([first.submitted, second.submitted]).toEqual([['ab'], []]);
  });

  test('Ctrl-C does not wait for it', async () => {
    const user = emulatedTerminal();
    const { answer } = user.ask(TEXT, slowCheck().check);
    await user.shows('Name');
    user.type('ab\r');
    await user.shows('Checking…');
    user.press('ctrl+c');

    await expect(answer).rejects.toMatchObject({ code: 'cancelled' });
    await user.showsOnly('✗ Name');
  });

  test('nor does a run that stops', async () => {
    const user = emulatedTerminal();
    const { close } = user.ask(TEXT, slowCheck().check);
    await user.shows('Name');
    user.type('ab\r');
    await user.shows('Checking…');
    close({ reason: 'withdrawn' });

    await user.showsOnly('✗ Name');
  });
});

describe('closing', () => {
  test('an answer from elsewhere says who gave it, and lets go of the terminal', async () => {
    const user = emulatedTerminal();
    const { close } = user.ask({ kind: 'select', label: 'Region', options: optionsOf('Oslo') });
    await user.shows('Oslo');
    close({ reason: 'answered', summary: 'Oslo', by: 'Ada' });

    await user.showsOnly('✓ Region › Oslo (answered by Ada)');
    expect([user.stdin.isRaw, user.stdin.isPaused(), user.cursor().visible]).toEqual([false, true, true]);
    expect(user.emulator.modes.bracketedPasteMode).toBe(false);
  });

  test('a long summary stays on one line', async () => {
    const user = emulatedTerminal({ columns: 31 });
    user
      .ask({ kind: 'text', label: 'What is the project called?' })
      .close({ reason: 'answered', summary: '漢'.repeat(40) });

    await user.showsOnly('✓ What is the … › 漢漢漢漢漢…');
  });

  test('keys typed ahead reach the prompts they were meant for', async () => {
    const user = emulatedTerminal();
    const first = user.ask(TEXT);
    await user.shows('Name');
    user.type('one\r\ntwo\r\x1b[B\r');

    expect(await first.answer).toBe('one');
    expect(await user.ask(TEXT).answer).toBe('two');
    expect(await user.ask({ kind: 'select', options: optionsOf('A', 'B') }).answer).toBe('b');
  });

  test('Ctrl-C gets out of a paste that never ends', async () => {
    const user = emulatedTerminal();
    const { answer } = user.ask(TEXT);
    await user.shows('Name');
    user.type('a\x1b[200~lost');
    await user.shows('│  a');
    user.press('ctrl+c');

    await expect(answer).rejects.toMatchObject({ code: 'cancelled' });
  });

  test('a terminal that goes away gives no answer', async () => {
    const user = emulatedTerminal();
    const { answer } = user.ask(TEXT);
    await user.shows('Name');
    user.stdin.end();

    await expect(answer).rejects.toMatchObject({ code: 'answer_missing' });
  });
});

describe('sharing the screen', () => {
  test('output prints above the prompt', async () => {
    const user = emulatedTerminal();
    user.ask(TEXT);
    await user.shows('Name');
    user.type('ab');
    user.terminal.emit(textEvent('stdout', 'one '));
    user.terminal.emit(textEvent('stderr', 'line\n'));
    user.terminal.emit(textEvent('stdout', 'unfinished'));

    await user.showsOnly('one line', 'unfinished', '╭─ Name', '│  ab', '╰─ enter submit');
  });

  test('a prompt starts on a fresh line, whoever left one unfinished', async () => {
    const user = emulatedTerminal();
    user.terminal.emit(textEvent('stdout', 'Working...'));
    const { close } = user.ask(TEXT);
    await user.shows('Working...\n╭─ Name');
    close({ reason: 'withdrawn' });
    await user.shows('✗ Name');

    user.receive('Someone else');
    user.ask(TEXT);
    await user.shows('✗ Name\nSomeone else\n╭─ Name');
  });

  test('labels, hints, options and refusals cannot move the cursor or set the title', async () => {
    const user = emulatedTerminal();
    const hostile = (text) => `\x1b[2J\x1b]0;owned\x07${text}\b\x1b[9A`;
    const options = [{ value: 1, label: hostile('a\nb'), hint: hostile('c') }];
    user.ask({ kind: 'select', label: hostile('Label'), hint: hostile('Hint'), options }, () => hostile('No'));
    await user.shows('Label');
    user.press('enter');

    await user.showsOnly('╭─ Label', '│  Hint', '│  ❯ a b  c', '╰─ ▲ No');
    expect(user.written()).not.toMatch(/owned|\[2J|\[9A/);
  });

  const longOptions = numberedOptions(40).map(({ value, label }) => ({ value, label: label + ' long'.repeat(14) }));

  test('wrapping labels and resizes leave no copies behind', async () => {
    const user = emulatedTerminal({ columns: 60, rows: 24 });
    user.terminal.emit(textEvent('stdout', 'Before\n'));
    user.ask({ kind: 'select', label: 'Pick one', options: longOptions });
    await user.shows('1/40');

    for (const [step, size] of ['30x24', '100x16', '100x30', '45x30'].entries()) {
      user.resize(...size.split('x').map(Number));
      user.press('down');
      await user.shows(`╰─ ${step + 2}/40`);
      expect(user.history().match(/Pick one|❯|╰─/g)).toEqual(['Pick one', '❯', '╰─']);
    }

    user.press('enter');
    await expect.poll(user.history).toBe('Before\n✓ Pick one › 5');
  });

  test('the screen is clean even when narrowing pushes the top of the prompt off it', async () => {
    const user = emulatedTerminal({ columns: 60, rows: 12 });
    user.ask({ kind: 'select', label: 'Pick one', options: longOptions });
    await user.shows('1/40');
    user.resize(30, 12);
    user.press('down');

    await user.shows('╰─ 2/40');
    expect(user.screen().match(/Pick one|❯|╰─/g)).toEqual(['Pick one', '❯', '╰─']);
  });

  test('nor are there copies when a key is drawn before the news of a resize arrives', async () => {
    const user = emulatedTerminal({ columns: 60, rows: 24 });
    user.ask({ kind: 'select', label: 'Pick one', options: optionsOf('A', 'x'.repeat(50)) });
    await user.shows('❯ A');
    await user.hidesAfter('xxx', () => user.type('a'));
    user.emulator.resize(52, 24);
    user.press('escape');
    await user.shows('xxx');
    user.press('down');

    await user.shows('❯ xxx');
    expect(user.history().match(/Pick one/g)).toHaveLength(1);
  });

  test('narrowing the window around a text prompt keeps what is above it', async () => {
    const user = emulatedTerminal({ columns: 60 });
    user.terminal.emit(textEvent('stdout', 'Before\n'));
    user.ask({ kind: 'text', label: 'What should the new project be called?' });
    await user.shows('called?');
    user.resize(24, 24);

    await user.showsOnly('Before', '╭─ What should the new', '│  project be called?', '│', '╰─ enter submit');
  });

  test('a terminal of 0 columns is taken as 80 by 24', async () => {
    const user = emulatedTerminal({ columns: 0, rows: 0 });
    user.ask({ kind: 'select', label: 'x'.repeat(77), options: numberedOptions(10) });

    await user.shows(`╭─ ${'x'.repeat(76)}\n│  x\n│  ❯ Server 1`);
    await user.shows('Server 10');
    expect(user.terminal.columns).toBe(80);
  });
});
