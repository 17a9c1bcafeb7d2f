import { Writable } from 'node:stream';
import { describe, expect, test, vi } from 'vitest';
import { textEvent } from '../../src/output/events.ts';
import { plainText } from '../../src/output/plain.ts';
import { Terminal } from '../../src/terminal/terminal.ts';
import { emulatedTerminal, outputStream, pipedTerminal } from './support.ts';

const SCREEN = { columns: 80, rows: 24 };

function untouchable(): never {
  throw new Error('This stream should not be needed.');
}

function terminalOn(stdout, options = {}) {
  return new Terminal({ stdin: untouchable, stdout: () => stdout, stderr: untouchable, env: {}, ...options });
}

function written(span, { isTerminal = true, ...options } = {}) {
  const receive = vi.fn();
  const terminal = terminalOn(outputStream(receive, isTerminal ? SCREEN : undefined), options);
  terminal.emit({ kind: 'text', stream: 'stdout', spans: [span] });

  return receive.mock.calls.join('');
}

describe('streams', () => {
  test('an event goes to its own stream, unless another is named', () => {
    const { terminal, printed } = pipedTerminal();
    terminal.emit(textEvent('stdout', 'result\n'));
    terminal.emit(textEvent('stderr', 'warning\n'));
    terminal.emit(textEvent('stdout', 'moved\n'), 'stderr');
    terminal.writeRaw('stdout', '\x1b[2Jraw');

    expect(printed).toEqual({ stdout: 'result\n\x1b[2Jraw', stderr: 'warning\nmoved\n' });
  });

  test('the width is that of the terminal, else COLUMNS, else 80', () => {
    expect(emulatedTerminal({ columns: 50, env: { COLUMNS: '120' } }).terminal.columns).toBe(50);
    expect(pipedTerminal({ env: { COLUMNS: '120' } }).terminal.columns).toBe(120);
    expect(pipedTerminal({ env: { COLUMNS: 'wide' } }).terminal.columns).toBe(80);
  });

  const failingWith = (code) =>
    new Writable({ write: (_text, _encoding, done) => done(Object.assign(new Error(code), { code })) });

  test('a reader that has gone is reported at once, and once', () => {
    const onClosedPipe = vi.fn();
    const terminal = terminalOn(failingWith('EPIPE'), { onClosedPipe });
    terminal.writeRaw('stdout', 'one');
    expect(onClosedPipe).toHaveBeenCalledOnce();

    terminal.writeRaw('stdout', 'two');
    expect(onClosedPipe).toHaveBeenCalledOnce();
  });

  test('a full disk is an error', () => {
    expect(() => terminalOn(failingWith('ENOSPC')).writeRaw('stdout', 'one')).toThrow('ENOSPC');
  });
});

describe('colour', () => {
  test.each([
    [{}, true],
    [{ isTerminal: false }, false],
    [{ env: { TERM: 'dumb' } }, false],
    [{ env: { FORCE_COLOR: '0' } }, false],
    [{ env: { FORCE_COLOR: '1' }, isTerminal: false }, true],
    [{ env: { NO_COLOR: '1', FORCE_COLOR: '1' } }, false],
    [{ env: { NO_COLOR: '' } }, true],
    [{ ansi: true, env: { NO_COLOR: '1' }, isTerminal: false }, true],
    [{ ansi: false, env: { FORCE_COLOR: '1' } }, false],
  ])('with %j is on: %s', (options, isOn) => {
    expect(written({ text: 'x', tone: 'error' }, options)).toBe(isOn ? '\x1b[31mx\x1b[0m' : 'x');
  });

  test('is decided for each stream', () => {
    const receive = vi.fn();
    const terminal = terminalOn(outputStream(receive), { stderr: () => outputStream(receive, SCREEN) });
    terminal.emit(textEvent('stdout', 'x', 'success'));
    terminal.emit(textEvent('stderr', 'x', 'success'));

    expect(receive.mock.calls).toEqual([['x'], ['\x1b[32mx\x1b[0m']]);
  });

  test.each([
    [{ tone: 'error', fg: 'bright-blue' }, {}, '94'],
    [{ fg: 'gray', bg: 'default', options: ['bold', 'underscore'] }, {}, '1;4;90;49'],
    [{ fg: '#ff8800' }, { COLORTERM: 'truecolor' }, '38;2;255;136;0'],
    [{ bg: '#f80' }, { TERM: 'xterm-256color' }, '48;5;208'],
    [{ fg: '#808080' }, { FORCE_COLOR: '2' }, '38;5;244'],
    [{ fg: '#f80', bg: '#000080' }, {}, '93;44'],
    [{ fg: '#nothex', bg: 'red' }, {}, '41'],
  ])('%j with %j is %s', (style, env, codes) => {
    expect(written({ text: 'x', ...style }, { env })).toBe(`\x1b[${codes}mx\x1b[0m`);
  });

  test('stops at the end of each line', () => {
    expect(written({ text: 'a\nb\n', bg: 'red' })).toBe('\x1b[41ma\x1b[0m\n\x1b[41mb\x1b[0m\n');
  });
});

describe('data', () => {
  const text = '\x1b[31mred\x1b[2J\x1b]0;title\x07\0\b\r\n';

  test('keeps its own colours on a screen, but no other control, and none leaks', () => {
    expect(written({ text })).toBe('\x1b[31mred\n\x1b[0m');
  });

  test('loses only escape codes on a pipe', () => {
    expect(written({ text }, { isTerminal: false })).toBe('red\0\b\r\n');
  });
});

describe('a table', () => {
  const table = { kind: 'table', headers: ['Name', 'Key'], rows: [['漢字', 'abcdefghijklmnop']] };

  test('fits the terminal, with a long word wrapped', async () => {
    const user = emulatedTerminal({ columns: 20 });
    user.terminal.emit(table);

    await user.showsOnly(
      '┌──────┬───────────┐',
      '│ Name │ Key       │',
      '├──────┼───────────┤',
      '│ 漢字 │ abcdefghi │',
      '│      │ jklmnop   │',
      '└──────┴───────────┘',
    );
  });

  test('is its plain text on a pipe', () => {
    const { terminal, printed } = pipedTerminal({ env: { COLUMNS: '20', LANG: 'C.UTF-8' } });
    terminal.emit(table);

    expect(printed.stdout).toBe(plainText(table));
  });
});
