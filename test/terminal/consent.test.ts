import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { confirmWidget } from '../../src/terminal/widgets/confirm.ts';
import { createProject } from '../support/project.ts';
import { openTerminal } from '../support/pty.ts';
import { emulatedTerminal, openPrompt, optionsOf, pipedTerminal } from './support.ts';

const DELETE = { kind: 'confirm', label: 'Delete all?', default: true, yes: 'Yes', no: 'No' };
const GERMAN = { ...DELETE, default: false, yes: 'Ja', no: 'Nein' };
const MODES = [
  ['widgets', {}],
  ['lines', { TERM: 'dumb' }],
];

describe('a word at a confirm', () => {
  test.each([
    ['no way', 'no way', { ...DELETE, default: false }],
    ['abort', 'abort', DELETE],
    ['ny', 'ny', DELETE],
    ['ja', true, GERMAN],
    ['NEIN ', false, { ...GERMAN, default: true }],
    ['ｎｏ', false, DELETE],
    ['off', false, DELETE],
    ['nyet\x7f\x7f\x7f', false, DELETE],
    ['abort\x1b[C', false, DELETE],
    ['\x1b[200~no\x1b[201~', false, DELETE],
    ['\x1b[200~no\r\x1b[201~', false, DELETE],
  ])('%j and Enter submits %j', async (typed, submitted, prompt) => {
    const user = await openPrompt(prompt);
    user.type(`${typed}\r`);

    expect(await user.answer).toBe(submitted);
  });

  test('shows while it is neither, is refused at each Enter, and gives way to the next word', async () => {
    const user = await openPrompt(DELETE, {}, (raw) => typeof raw === 'string' && 'Neither.');
    user.type('abort\r');
    await user.showsOnly('╭─ Delete all?', '│  ○ Yes   ○ No', '│  abort', '╰─ ▲ Neither.');
    user.type('\rn\r');

    await user.answer;
    expect(user.submitted).toEqual(['abort', 'abort', false]);
  });

  test('agrees only if it is a whole yes', () => {
    const word = fc.string({ unit: fc.constantFrom(...'yesnoja '), minLength: 1, maxLength: 4 });
    const property = fc.property(word, fc.boolean(), (word, preferred) => {
      fc.pre(word.trim() !== '');
      const widget = confirmWidget({ ...GERMAN, default: preferred });
      const state = [...word].reduce(
        (state, text) => widget.update(state, { name: 'character', text }),
        widget.initial,
      );

      expect(widget.submission(state).raw === true).toBe(['y', 'yes', 'on', 'ja'].includes(word.trim()));
    });

    fc.assert(property, { seed: 17, numRuns: 1000 });
  });
});

describe.each(MODES)('with %s', (_, env) => {
  async function askAfter(typed, prompt) {
    const user = emulatedTerminal({ env });
    user.type(typed);
    const question = user.ask(prompt);
    await user.shows(/^(╰─|>$|✓|Answer:)/m);

    return { ...user, ...question };
  }

  test.each([
    ['\r', DELETE, 'n\r'],
    ['y\r', GERMAN, 'n\r'],
    ['y', GERMAN, '\r'],
    ['\r\r', { kind: 'pause' }, '\r'],
    ['\r', { kind: 'text', default: 'live' }, '\r'],
    ['\x1b[I \rlater\r', { kind: 'text', default: 'live' }, '\r'],
    ['live\r', { kind: 'select', options: optionsOf('Test', 'Live') }, '\r'],
  ])('%j from before the question shows answers nothing: %j', async (early, prompt, typed) => {
    const user = await askAfter(early, prompt);
    expect(user.submitted).toEqual([]);
    user.type(typed);

    expect([undefined, false, 'n', 'test']).toContain(await user.answer);
  });

  test('a no from before it shows is kept, and other keys are dropped with a warning', async () => {
    const kept = await askAfter('n', DELETE);
    kept.type('\r');
    expect([false, 'n']).toContain(await kept.answer);

    await (await askAfter('y\r', DELETE)).shows('typed before this question showed is ignored');
  });

  test('an answer that is spelled out ahead arrives, and stops short of a confirm', async () => {
    const user = await askAfter('Ada\ry\r', { kind: 'text' });
    expect(await user.answer).toBe('Ada');

    const { submitted } = user.ask(DELETE);
    await user.shows(/Delete all\?[\s\S]*^(╰─|>$)/m);
    expect(submitted).toEqual([]);
  });

  test('a doubled Enter does not choose at the next prompt', async () => {
    const user = await openPrompt({ kind: 'text' }, { env });
    user.type('Ada\r\r');
    await user.answer;

    const { submitted } = user.ask({ kind: 'select', label: 'Drop', options: optionsOf('Live'), default: 'live' });
    await user.shows(/Drop[\s\S]*^(╰─|>$)/m);
    expect(submitted).toEqual([]);
  });

  test('a pause does not go on after "no"', async () => {
    const user = await openPrompt({ kind: 'pause', label: 'Ready to continue?' }, { env });
    user.type('no\r');
    await user.shows('Press Enter alone to go on, or Ctrl-C to stop.');
    expect(user.submitted).toEqual([]);
    user.press('enter');

    await user.answer;
    expect(user.submitted).toEqual([undefined]);
  });

  test('in a real terminal, keys during a spinner do not answer what follows it', async () => {
    const project = createProject({
      'commands/wipe.js': `
        import fs from 'node:fs';
        import { setTimeout } from 'node:timers/promises';
        import { confirm, defineCommand, spin } from 'cuecard';
        export default defineCommand({ async handle(io) {
          await spin('Counting', async () => { while (!fs.existsSync('counted')) await setTimeout(10); });
          io.line('Agreed: ' + (await confirm({ label: 'Delete all?', default: true })));
        } });`,
    });
    const user = openTerminal(project, ['wipe'], { env });
    await user.shows('Counting');
    user.type('\ry\rhalf');
    await expect.poll(user.written).toContain('half');
    project.write('counted', '');

    await user.shows(/Delete all\?[\s\S]*^(╰─|>$|Agreed)/m);
    user.type('n\r');
    await user.shows('Agreed: false');
  });
});

test.each(['\x1b[C\rn\r', '\x1bn\r'])('in line mode, %j does not take the default', async (typed) => {
  const user = await openPrompt(DELETE, { env: { TERM: 'dumb' } });
  user.type(typed);

  expect(await user.answer).toBe('n');
});

test('Ctrl-C among the dropped keys still cancels', async () => {
  const user = emulatedTerminal();
  user.type('y\r\x03');

  await expect(user.ask(DELETE).answer).rejects.toMatchObject({ code: 'cancelled' });
});

test('a pipe answers a confirm before it shows', async () => {
  const { stdin, ask } = pipedTerminal();
  stdin.write('y\n');

  expect(await ask(DELETE).answer).toBe('y');
});
