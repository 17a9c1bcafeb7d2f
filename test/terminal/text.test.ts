import { describe, expect, test } from 'vitest';
import { openPrompt as open } from './support.ts';

describe('text', () => {
  test('shows its hint and placeholder, then what is typed, then one line', async () => {
    const user = await open({ kind: 'text', label: 'Project name', hint: 'Lower case', placeholder: 'my-app' });
    await user.showsOnly('╭─ Project name', '│  Lower case', '│  my-app', '╰─ enter submit');
    expect(user.cursor()).toEqual({ row: 2, column: 3, visible: true });

    user.type('shop');
    await user.showsOnly('╭─ Project name', '│  Lower case', '│  shop', '╰─ enter submit');

    user.press('enter');
    expect(await user.answer).toBe('shop');
    await user.showsOnly('✓ Project name › shop');
  });

  test.each([
    ['untouched, is asked for', [], undefined],
    ['can be edited', ['backspace'], 'sho'],
    ['can be cleared', ['ctrl+u'], ''],
  ])('a default, %s', async (_title, keys, raw) => {
    const user = await open({ kind: 'text', default: 'shop' });
    await user.shows('│  shop');
    user.press(...keys, 'enter');

    await user.answer;
    expect(user.submitted).toEqual([raw]);
  });

  test.each([
    [['left', 'ctrl+b'], 'one two-thr|ee'],
    [['home', 'right', 'ctrl+f'], 'on|e two-three'],
    [['ctrl+a', 'ctrl+e'], 'one two-three|'],
    [['alt+b', 'ctrl+left'], 'one |two-three'],
    [['home', 'alt+f', 'ctrl+right'], 'one two|-three'],
    [['home', 'delete', 'ctrl+d', 'end'], 'e two-three|'],
    [['ctrl+w'], 'one |'],
    [['alt+backspace'], 'one two-|'],
    [['home', 'alt+d'], '| two-three'],
    [['alt+b', 'ctrl+k'], 'one two-|'],
    [['alt+b', 'ctrl+u', 'end', 'ctrl+y'], 'threeone two-|'],
    [['left', 'left', 'ctrl+t'], 'one two-ther|e'],
    [['up', 'tab', 'pagedown', 'ctrl+g'], 'one two-three|'],
  ])('%j edits as readline does', async (keys, expected) => {
    const user = await open({ kind: 'text' });
    user.type('one two-three');
    user.press(...keys);
    user.type('|\r');

    expect(await user.answer).toBe(expected);
  });

  test.each(['👩‍👩‍👧', '🇳🇴', 'e\u0301', '漢', '👍🏽'])('Backspace removes the whole of %s', async (grapheme) => {
    const user = await open({ kind: 'text' });
    user.type(`a${grapheme}`);
    user.press('backspace', 'enter');

    expect(await user.answer).toBe('a');
  });

  test('the cursor is placed by cells', async () => {
    const user = await open({ kind: 'text' });
    user.type('漢字e\u0301x');
    user.press('left');

    await expect.poll(user.cursor).toEqual({ row: 1, column: 3 + 5, visible: true });
  });

  test('long input wraps, and then scrolls with the cursor', async () => {
    const user = await open({ kind: 'text' }, { columns: 20 });
    user.type('0123456789abcdefXYZ');
    await user.showsOnly('╭─ Name', '│  0123456789abcdef', '│  XYZ', '╰─ enter submit');

    user.paste(`${'é'.repeat(50_000)}END`);
    await user.shows('END');
    expect(user.history().split('\n')).toHaveLength(8);

    user.press('home');
    await user.shows('0123456789abcdef');
  });

  test('pasted lines become spaces, and submit nothing', async () => {
    const user = await open({ kind: 'text' });
    user.paste('one\ntwo\r\n\x1b[2Jthree\n');
    await user.shows('│  one two three');
    expect(user.submitted).toEqual([]);

    user.press('enter');
    expect(await user.answer).toBe('one two three ');
  });

  test('a paste may arrive in pieces, even inside a character', async () => {
    const user = await open({ kind: 'text' });
    for (const byte of Buffer.from('\x1b[200~é\r漢\x1b[201~\r')) {
      user.stdin.write(Buffer.of(byte));
      await new Promise(setImmediate);
    }

    expect(await user.answer).toBe('é 漢');
  });
});

describe('password', () => {
  test('is never written to the terminal', async () => {
    const user = await open({ kind: 'password', label: 'Token' });
    user.type('hunter2');
    await user.shows('│  •••••••\n');
    user.press('enter');

    expect(await user.answer).toBe('hunter2');
    expect(user.written()).not.toContain('hunter');
  });

  test('loses the line break at the end of a paste', async () => {
    const user = await open({ kind: 'password' });
    user.paste('s3cret\n');
    user.press('enter');

    expect(await user.answer).toBe('s3cret');
  });

  test('left empty, asks for the default', async () => {
    const user = await open({ kind: 'password' });
    user.press('enter');

    await user.answer;
    expect(user.submitted).toEqual([undefined]);
  });
});
