import { expect, test } from 'vitest';
import { confirm, form, multisearch, multiselect, select, text } from '../../src/index.ts';
import { attendant, command, createApp } from '../support/app.ts';

const BACK = Symbol('back');

/** Plays moves at a command that can go back. A function gets the prompt, and gives the move. */
async function play(handle, ...moves) {
  const frontEnd = { ...attendant(), interactive: true };
  const app = createApp([command({ signature: 'setup', back: true }, handle)]);
  const finished = app.execute('setup', { frontEnd, output: 'capture' });

  for (const each of moves) {
    const question = await frontEnd.next();
    const move = typeof each === 'function' ? each(question.prompt) : each;

    if (move === BACK) await (question.form?.back ?? question.back)();
    else expect(await question.submit(move)).toEqual({ accepted: true });
  }

  return (await finished).result;
}

/** Sends back what is shown, as a browser and a terminal's lists do. */
const shown = (prompt) => prompt.default;
const PLANS = { small: ['mail', 'cache', 'cron'], large: ['mail', 'cache', 'queue'] };

async function nameAndDatabase() {
  const name = await text('Name');
  const database = await text({ label: 'Database', default: `${name}_db` });

  return [database, await text('Last')];
}

test('a default that was left alone follows the answer that Back has changed', async () => {
  expect(await play(nameAndDatabase, 'shop', shown, BACK, BACK, 'blog', shown, '')).toEqual(['blog_db', '']);
});

test('a no stays, although it was the default', async () => {
  const handle = async () => [
    await confirm({ label: 'Wipe?', default: (await text('Name')) === 'test' }),
    await text('Last'),
  ];

  expect(await play(handle, 'live', false, BACK, BACK, 'test', shown, '')).toEqual([false, '']);
});

test('an answer of its own stays', async () => {
  expect(await play(nameAndDatabase, 'shop', 'mine', BACK, BACK, 'blog', shown, '')).toEqual(['mine', '']);
});

test('the prompt that Back returns to keeps a default that differs each time', async () => {
  let count = 0;
  const handle = async () => [await text({ label: 'Name', default: `name-${++count}` }), await text('Last')];

  expect(await play(handle, shown, BACK, shown, '')).toEqual(['name-1', '']);
});

async function planForm() {
  const fields = {
    plan: { kind: 'select', label: 'Plan', options: ['small', 'large'] },
    size: ({ plan }) => ({ kind: 'select', label: 'Size', options: [1, 8], default: plan === 'large' ? 8 : 1 }),
    extras: ({ plan }) => ({ kind: 'multiselect', label: 'Extras', options: PLANS[plan] ?? ['mail'] }),
    note: { kind: 'text', label: 'Note' },
  };
  const values = await form({ label: 'Server', fields });
  await text('Last');

  return values;
}

test.for([
  ['within the form', ['small', shown, ['mail', 'cron'], BACK, BACK, BACK]],
  ['from the next prompt', ['small', shown, ['mail', 'cron'], '', BACK]],
])("a form's default follows and its valid ticks stay, after going back %s", async ([, moves]) => {
  const values = await play(planForm, ...moves, 'large', shown, shown, '', '');

  expect(values).toEqual({ plan: 'large', size: 8, extras: ['mail'], note: '' });
});

test('a computed field gets the default that was shown, even if it differs each time', async () => {
  let count = 0;
  let seen = '';
  const handle = () =>
    form({ label: 'Server', fields: { name: () => ({ kind: 'text', label: 'Name', default: `name-${++count}` }) } });

  const values = await play(handle, (prompt) => {
    seen = prompt.default;
  });
  expect(values).toEqual({ name: seen });
});

test.for([
  ['multiselect', (options) => multiselect({ label: 'Extras', options })],
  ['multisearch', (options) => multisearch({ label: 'Extras', options: () => options })],
])('a %s keeps the ticks that are still on offer', async ([, ask]) => {
  async function handle() {
    const extras = await ask(PLANS[await select({ label: 'Plan', options: ['small', 'large'] })]);
    await text('Last');

    return extras;
  }

  expect(await play(handle, 'small', ['mail', 'cron'], BACK, BACK, 'large', shown, '')).toEqual(['mail']);
});
