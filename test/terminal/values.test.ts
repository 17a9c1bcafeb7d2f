import fs from 'node:fs';
import path from 'node:path';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { styled } from '../../src/output/styled.ts';
import { scratchFolder } from '../support/project.ts';
import { openPrompt as open } from './support.ts';

describe('textarea', () => {
  const TEXTAREA = { kind: 'textarea' };

  test('Enter breaks the line, a paste keeps its breaks and tabs, and Ctrl-D submits', async () => {
    const user = await open(TEXTAREA);
    user.type('one\r');
    user.paste('two\n\tthree\x1b[2J');
    await user.showsOnly('╭─ Name', '│  one', '│  two', '│    three', '╰─ ctrl-d submit · enter new line');
    expect(user.cursor()).toEqual({ row: 3, column: 10, visible: true });

    user.press('ctrl+d');
    expect(await user.answer).toBe('one\ntwo\n\tthree');
  });

  test.each([
    [['up'], 'alpha beta gamma\nx|\nlast one'],
    [['up', 'up'], 'alpha beta gamma|\nx\nlast one'],
    [['up', 'up', 'up'], 'alpha be|ta gamma\nx\nlast one'],
    [['pageup', 'down', 'end'], 'alpha beta gamma|\nx\nlast one'],
    [['home', 'backspace'], 'alpha beta gamma\nx|last one'],
    [['ctrl+u'], 'alpha beta gamma\nx\n|'],
  ])('%j moves by the rows on the screen', async (keys, expected) => {
    const user = await open({ ...TEXTAREA, default: 'alpha beta gamma\nx\nlast one' }, { columns: 18 });
    await user.shows('│  alpha beta\n│  gamma\n│  x');
    user.press(...keys);
    user.type('|\x04');

    expect(await user.answer).toBe(expected);
  });
});

describe('number', () => {
  test.each([
    [{ step: 0.1, default: 0.2 }, ['up'], '0.3'],
    [{ step: 0.1, default: 0.3 }, ['down', 'down', 'down'], '0'],
    [{ default: 0.1 }, ['down'], '-0.9'],
    [{ min: 1, max: 10, step: 4 }, ['up', 'up', 'up', 'up'], '9'],
    [{ min: 1, step: 4, default: 7 }, ['down'], '5'],
    [{ min: 1024, integer: true }, ['down'], '1024'],
    [{ max: 15, default: 8, integer: true }, ['pageup'], '15'],
    [{ default: 8 }, [], undefined],
    [{ default: 8 }, ['backspace'], ''],
    [{}, [], undefined],
  ])('with %j, %j submits %j', async (limits, keys, raw) => {
    const user = await open({ kind: 'number', ...limits });
    user.press(...keys, 'enter');

    expect(await user.answer).toBe(raw);
  });

  test('shows its bounds, and leaves what is no number as it was typed', async () => {
    const user = await open({ kind: 'number', min: 1, max: 9 });
    user.type('1x');
    user.press('up');
    await user.showsOnly('╭─ Name', '│  1x', '╰─ 1 to 9 · ↑↓ step · enter submit');
    user.press('enter');

    expect(await user.answer).toBe('1x');
  });
});

describe('date', () => {
  test('shows the weekday and the bounds', async () => {
    const user = await open({ kind: 'date', min: '2028-01-01' });
    await user.shows('│  YYYY-MM-DD');
    user.type('2028-02-29');

    await user.showsOnly('╭─ Name', '│  2028-02-29  Tuesday', '╰─ 2028-01-01 or later · ↑↓ day · enter submit');
  });

  test.each([
    [{ default: '2028-02-29' }, ['up'], '2028-03-01'],
    [{ default: '2028-03-31' }, ['left', 'left', 'left', 'down'], '2028-02-29'],
    [{ default: '2028-02-29' }, ['home', 'up'], '2029-02-28'],
    [{ default: '2028-02-29', max: '2028-06-01' }, ['home', 'up'], '2028-06-01'],
    [{ default: '9999-12-30' }, ['pageup'], '9999-12-31'],
    [{ max: '2001-01-01' }, ['up'], '2001-01-01'],
    [{ default: '2028-02-29' }, ['ctrl+u'], ''],
  ])('with %j, %j submits %j', async (limits, keys, raw) => {
    const user = await open({ kind: 'date', ...limits });
    user.press(...keys, 'enter');

    expect(await user.answer).toBe(raw);
  });
});

describe('file', () => {
  function openInHome() {
    const home = scratchFolder();
    fs.mkdirSync(path.join(home, 'my reports'));
    for (const name of ['.hidden.csv', 'notes.txt', 'my reports/june.CSV', 'my reports/july.csv']) {
      fs.writeFileSync(path.join(home, name), '');
    }
    vi.stubEnv('HOME', home);
    onTestFinished(() => void vi.unstubAllEnvs());

    return open({ kind: 'file', accept: ['.csv'] });
  }

  test('Tab completes as far as the accepted files agree, and then walks through them', async () => {
    const user = await openInHome();
    user.type('~\t\t\t');
    await user.showsOnly(
      '╭─ Name',
      '│  ~/my reports/ju',
      '│    july.csv',
      '│    june.CSV',
      '╰─ .csv · tab complete · ↑↓ pick · enter submit',
    );

    user.type('\t\t\r');
    expect(await user.answer).toBe('~/my reports/june.CSV');
  });

  test.each([
    ['~/.h\t\r', '~/.hidden.csv'],
    ['~/my\\ reports/JUL\t\r', '~/my reports/july.csv'],
    ["'~/my reports/jul\t\r", '~/my reports/july.csv'],
    ['~/\x1b[B\rjul\t\r', '~/my reports/july.csv'],
    ['~/nowhere/x\t\r', '~/nowhere/x'],
  ])('%j submits %j', async (typed, raw) => {
    const user = await openInHome();
    user.type(typed);

    expect(await user.answer).toBe(raw);
  });
});

test('a pause waits for Enter, and leaves only its label', async () => {
  const user = await open({ kind: 'pause', label: 'Plug the key in' });
  user.type('x');
  await user.showsOnly('╭─ Plug the key in', '╰─ enter continue');
  user.press('enter');

  await user.showsOnly('✓ Plug the key in');
});

describe('a custom kind', () => {
  test('is drawn by its own part', async () => {
    const terminalPart = {
      initial: 1,
      update: (stars, key) => stars + Number(key.name === 'right'),
      view: (stars) => [styled`<info>${'*'.repeat(stars)}</info>\x1b[2J`],
      value: (stars) => stars,
      help: 'right more',
    };
    const user = await open({ kind: 'custom', terminalPart });
    user.press('right', 'right');
    await user.showsOnly('╭─ Name', '│  ***', '╰─ right more · enter submit');
    user.press('enter');

    expect(await user.answer).toBe(3);
  });

  test('is text without one', async () => {
    const user = await open({ kind: 'custom', default: 4 });
    user.type('2\r');

    expect(await user.answer).toBe('42');
  });
});
