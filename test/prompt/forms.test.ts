import { expect, test } from 'vitest';
import { form, text } from '../../src/index.ts';
import { attendant, command, createApp, flow } from '../support/app.ts';
import { createProject } from '../support/project.ts';

const CITIES = { no: ['Oslo', 'Bergen'], de: ['Berlin'] };

const account = (extra = {}) =>
  form({
    label: 'Account',
    fields: {
      country: { kind: 'select', label: 'Country', options: ['no', 'de'] },
      city: ({ country }) => ({ kind: 'select', label: 'City', options: CITIES[country], default: CITIES[country][0] }),
      seats: { kind: 'number', label: 'Seats', default: 1, transform: (seats) => seats * 10 },
      reason: { kind: 'text', label: 'Why so many?', required: true, when: ({ seats }) => seats > 50 },
      pin: { kind: 'password', label: 'PIN', validate: 'confirmed' },
      pin_confirmation: { kind: 'password', label: 'PIN again' },
    },
    validate: ({ city, seats }) => (city === 'Bergen' && seats > 10 ? { city: 'Bergen has one seat.' } : undefined),
    ...extra,
  });

/** Answers field after field. `<` goes back. Gives what was asked, with each default and refusal. */
async function walk(app, line, moves) {
  const frontEnd = { ...attendant(), interactive: true };
  const running = app.execute(line, { frontEnd, output: 'capture' });
  const transcript = [];
  let question = null;

  for (const move of moves) {
    if (!question) {
      question = await frontEnd.next();
      const { prompt, form: place, refusal } = question;
      transcript.push(
        [`${place.number}/${place.count} ${prompt.name}`, prompt.default, refusal]
          .filter((part) => part !== undefined)
          .join(' '),
      );
    }

    const verdict = move === '<' ? (question.form.back() ?? { accepted: true }) : await question.submit(move);
    if (verdict.accepted) question = null;
    else transcript.push(verdict.message);
  }

  return { transcript, ...(await running) };
}

test('fields come and go with the values, and going back keeps the answers', async () => {
  const moves = ['no', 'Oslo', 9, 'growth', 'tiger', '<', '<', '<', 2, undefined, 'lion', 'tiger'];

  const { transcript, result } = await walk(createApp([command('open', () => account())]), 'open', moves);

  expect(transcript).toEqual([
    '1/4 country',
    '2/5 city Oslo',
    '3/5 seats 1',
    '4/6 reason',
    '5/6 pin',
    '6/6 pin_confirmation',
    '5/6 pin',
    '4/6 reason growth',
    '3/6 seats 9',
    '4/5 pin',
    '5/5 pin_confirmation',
    'PIN: Must match "PIN again".',
  ]);
  expect(result).toEqual({ country: 'no', city: 'Oslo', seats: 20, pin: 'tiger', pin_confirmation: 'tiger' });
});

test("the form's own validation returns to the field that it names, and supplied fields are not asked", async () => {
  const line = 'open --answer country=no --answer PIN=1 --answer pin-confirmation=1';

  const { transcript, result } = await walk(createApp([command('open', () => account())]), line, [
    'Bergen',
    3,
    'Oslo',
    undefined,
  ]);

  expect(transcript).toEqual(['1/2 city Oslo', '2/2 seats 1', '1/2 city Bergen Bergen has one seat.', '2/2 seats 3']);
  expect(result).toMatchObject({ city: 'Oslo', seats: 30 });
});

test('wrong values for any field count as attempts', async () => {
  const { exitCode, errorOutput } = await walk(createApp([command('open', () => account({ attempts: 2 }))]), 'open', [
    'fr',
    'es',
  ]);

  expect([exitCode, errorOutput]).toEqual([2, expect.stringContaining('No valid answer to "Account" in 2 attempts.')]);
});

test.each([
  ['-n', '"Country" has no answer. Give one with --answer country=<value>.'],
  ['-n --answer country=de --answer seats=9', '--answer reason=<value>'],
  [
    '--answer country=de --answer city=Oslo --answer seats=x',
    'The answer for city is not valid: "Oslo" is not an option. Choose Berlin.\nThe answer for seats',
  ],
  [
    '-n --answer country=no --answer city=Bergen --answer seats=2',
    'The answer for city is not valid: Bergen has one seat.',
  ],
])('open %s exits 2 and names the field', async (flags, message) => {
  expect(await createApp([command('open', () => account())]).execute(`open ${flags}`)).toMatchObject({
    exitCode: 2,
    errorOutput: expect.stringContaining(message),
  });
});

test('a recorded form is replayed, its passwords masked, and a second one numbered', async () => {
  const steps = { open: async () => [await account(), await account(), await text('Done')] };
  const app = createApp([flow('open', steps)]);
  const first = { country: 'de', city: 'Berlin', seats: 1, pin: 'tiger', pin_confirmation: 'tiger' };

  const { runId, errorOutput } = await app.execute('open', { answers: { account: first, 'seats#2': 4 } });
  expect(errorOutput).toContain('--answer country#2=');
  await app.execute(['runs:resume', runId, '-n', '--answer', 'country#2=no']);

  const { result, answers } = await app.record(runId);
  expect(result).toMatchObject([{ city: 'Berlin', pin: '********' }, { city: 'Oslo', seats: 40 }, '']);
  expect(answers.map(({ name }) => name).join()).toBe(
    'country,city,seats,pin,pin_confirmation,country#2,city#2,seats#2,pin#2,pin_confirmation#2,done',
  );
});

test('piped lines answer one field each, and are kept when they run out', async () => {
  const project = createProject({
    'commands/connect.js': `
      import { defineCommand, form } from 'cuecard';

      const fields = {
        from: { kind: 'date', label: 'From' },
        to: { kind: 'date', label: 'To', validate: 'after:from' },
        note: { kind: 'text', label: 'Note', validate: 'different:from' },
      };
      export default defineCommand({ history: true, handle: () => form({ label: 'Period', fields }) });`,
  });

  expect((await project.run(['connect'], '2027-01-02\n2027-01-01\n')).stderr).toContain(
    'The answer for to is not valid: Must be after "From".',
  );
  const resumed = await project.run(['runs:resume', (await project.runs())[0].id, '--json'], '2027-01-03\nfine\n');

  expect(JSON.parse(resumed.stdout)).toEqual({ from: '2027-01-02', to: '2027-01-03', note: 'fine' });
});

test.each([
  [{ a: { kind: 'txet', label: 'A' } }, 'has a field "a" of no known kind. Did you mean text?'],
  [{ a: { kind: 'text' } }, 'has a field "a" without a label.'],
  [{ a: { kind: 'text', label: 'A', validate: 'same:b', when: () => false } }, 'needs a field called "b"'],
  [{}, 'has no fields.'],
])('the fields %j are refused', async (fields, message) => {
  expect(
    (await createApp([command('open', () => form({ label: 'Form', fields }))]).execute('open')).errorOutput,
  ).toContain(message);
});
