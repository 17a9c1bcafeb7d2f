import { PassThrough } from 'node:stream';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Input } from '../../src/terminal/input/input.ts';
import { Keyboard } from '../../src/terminal/input/keyboard.ts';
import { holdClock } from '../support/clock.ts';
import { openPrompt, optionsOf } from './support.ts';

const REPORTS = {
  'a click': '\x1b[<0;12;34M',
  'a click of the old kind': '\x1b[M y!',
  'a change of focus': '\x1b[I',
  'the position of the cursor': '\x1b[124;80R',
  'device attributes': '\x1b[?64;1;2;6;22c',
  'the state of a mode': '\x1b[?2026;2$y',
  'a colour': '\x1b]11;rgb:ffff/ffff/ffff\x07',
  'a colour with a string terminator': '\x1b]10;rgb:0000/0000/0000\x1b\\',
  "the terminal's version": '\x1bP>|kitty(0.40)\x1b\\',
  'a reply about an image': '\x1b_Gi=1;OK\x1b\\',
  'the release of a key': '\x1b[121;1:3u',
  'Shift alone': '\x1b[57441;2u',
  'a key with Super': '\x1b[121;9u',
  'a function key with modifiers': '\x1bO1;2P',
  'the end of a paste that never began': '\x1b[201~',
};

test.each(Object.entries(REPORTS))('%s types nothing, in a widget or a line', async (_, report) => {
  for (const env of [{}, { TERM: 'dumb' }]) {
    const user = await openPrompt({ kind: 'text' }, { env });
    user.type(`a${report}b\r`);

    expect(await user.answer).toBe('ab');
  }
});

test.each([
  ['kitty', 'x\x1b[117;5u\x1b[97;2u\x1b[49:33;2u\x1b[57400u\x1b[13u', 'A!1'],
  ['modifyOtherKeys', 'x\x1b[27;5;117~\x1b[27;2;65~\x1b[27;2;13~', 'A'],
  ['the keypad in application mode', '\x1bOq\x1bOn\x1bOu\x1bOM', '1.5'],
  ['Alt with the first character of a report', '\x1b]ab\x1bPc\r', 'abc'],
  ['a report that is cut short', 'a\x1b]11;rgb\r', 'a'],
  ['Alt as a second ESC', 'a b\x1b\x1b[Dc\r', 'a cb'],
])('keys are understood: %s', async (_, typed, answer) => {
  const user = await openPrompt({ kind: 'text' });
  user.type(typed);

  expect(await user.answer).toBe(answer);
});

test("kitty's Ctrl-C cancels", async () => {
  const user = await openPrompt({ kind: 'text' });
  user.type('\x1b[99;5u');

  await expect(user.answer).rejects.toMatchObject({ code: 'cancelled' });
});

test('the rest of a sequence that comes after its ESC has counted as a key is not typed', async () => {
  const user = await openPrompt({ kind: 'select', options: optionsOf('Oslo', 'Rome') });
  await user.hidesAfter('Rome', () => user.type('os'));
  user.press('escape');
  await user.shows('Rome');
  user.type('[B');

  await user.shows('❯ Rome');
});

test('however the input is split, the characters are those that were typed', async () => {
  holdClock();
  const of = (characters) => fc.string({ unit: fc.constantFrom(...characters), maxLength: 8 });
  const joined = (...parts) => fc.tuple(...parts).map((texts) => texts.join(''));
  const report = fc.oneof(
    fc.constantFrom(...Object.values(REPORTS)),
    joined(fc.constantFrom('\x1b[?', '\x1b[>', '\x1b[<'), of('0123;:'), of(' !'), fc.constantFrom(...'cmMnuy~')),
    joined(fc.constantFrom('\x1b]5', '\x1bP1'), of('ay;=[\\é'), fc.constantFrom('\x07', '\x1b\\')),
  );
  const piece = fc.oneof(
    report.map((sent) => ({ sent, typed: '' })),
    of('ay[O;1é😀').map((typed) => ({ sent: typed, typed })),
    of('a\r[~').map((typed) => ({ sent: `\x1b[200~${typed}\x1b[201~`, typed })),
  );

  const property = fc.asyncProperty(fc.array(piece), fc.integer({ min: 1, max: 9 }), async (pieces, size) => {
    const stream = new PassThrough();
    const keyboard = Keyboard.of(Input.of(stream));
    const bytes = Buffer.from(`${pieces.map(({ sent }) => sent).join('')}\r`);
    const { signal } = new AbortController();

    async function read() {
      let text = '';
      for (let key = await keyboard.next(signal); key.name !== 'enter'; key = await keyboard.next(signal)) {
        text += key.text ?? '';
      }
      return text;
    }

    const reading = read();
    for (let start = 0; start < bytes.length; start += size) {
      stream.write(bytes.subarray(start, start + size));
      await new Promise(setImmediate);
    }
    expect(await reading).toBe(pieces.map(({ typed }) => typed).join(''));
  });

  await fc.assert(property, { seed: 17, numRuns: 200 });
});
