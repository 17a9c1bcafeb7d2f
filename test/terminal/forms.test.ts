import { describe, expect, test } from 'vitest';
import { textEvent } from '../../src/output/events.ts';
import { emulatedTerminal, openPrompt, pipedTerminal } from './support.ts';

const field = (number: number, rest = {}) => ({
  kind: 'text',
  label: ['Host', 'User', 'Database'][number - 1],
  form: { label: 'Connection', number, count: 3, isOpening: false },
  ...rest,
});
const opening = field(1, { form: { ...field(1).form, isOpening: true, hint: 'Postgres' } });

async function answer(user, prompt, keys: string) {
  const question = user.ask(prompt);
  await user.shows(`╭─ ${prompt.label}`);
  user.type(keys);
  await question.answer;
}

describe('with widgets', () => {
  test('the label shows once, and each card has its place', async () => {
    const user = emulatedTerminal();
    await answer(user, opening, 'db1\r');
    user.ask(field(2));

    await user.showsOnly(
      '◆ Connection',
      '  Postgres',
      '✓ Host › db1',
      '╭─ User  2/3',
      '│',
      '╰─ enter submit · shift-tab back',
    );
  });

  test('going back twice leaves no copies', async () => {
    const user = emulatedTerminal();
    await answer(user, opening, 'db1\r');
    await answer(user, field(2), 'ada\r');
    await answer(user, field(3), '\x1b[Z');
    await answer(user, field(2, { default: 'ada' }), '\x1b[Z');
    await answer(user, field(1, { default: 'db1' }), '\x1b[Z0\r');

    await expect.poll(user.history).toBe('◆ Connection\n  Postgres\n✓ Host › db10');
  });

  test('going back erases nothing that was printed since', async () => {
    const user = emulatedTerminal();
    await answer(user, opening, 'db1\r');
    user.terminal.emit(textEvent('stdout', 'Reached db1\n'));
    await answer(user, field(2), '\x1b[Z');
    await answer(user, field(1), 'db2\r');

    await user.showsOnly('◆ Connection', '  Postgres', '✓ Host › db1', 'Reached db1', '✓ Host › db2');
  });

  test('a refused form returns to a field, with the reason and without copies', async () => {
    const user = emulatedTerminal();
    for (const prompt of [opening, field(2), field(3)]) await answer(user, prompt, 'x\r');
    user.ask(field(2, { default: 'x', refusal: 'No such user.' }));

    await user.showsOnly('◆ Connection', '  Postgres', '✓ Host › x', '╭─ User  2/3', '│  x', '╰─ ▲ No such user.');
  });
});

describe('in line mode', () => {
  const DUMB = { env: { TERM: 'dumb' } };

  test('the first field has nothing to go back to', async () => {
    const user = await openPrompt(opening, DUMB);
    user.type('<\r');

    await user.showsOnly(
      'Connection',
      'Postgres',
      'Host (1/3)',
      '> <',
      'Error: There is no field before this one.',
      '>',
    );
  });

  test.each(['text', 'password', 'textarea'])('< goes back from %s', async (kind) => {
    const user = await openPrompt(field(2, { kind, refusal: 'Try again.' }), DUMB);
    await user.shows('Type < to go back.\nError: Try again.');
    user.type('<\r');

    expect(await user.closed).toEqual({ reason: 'back', isWithinForm: true });
  });
});

test('on a pipe, a refused form takes no line that was meant for a later prompt', async () => {
  const { ask, stdin } = pipedTerminal();
  stdin.end('later\n');

  await expect(ask(field(2, { refusal: 'No.' })).answer).rejects.toMatchObject({
    code: 'answer_invalid',
    message: 'No.',
  });
  expect(await ask({ kind: 'text' }).answer).toBe('later');
});
