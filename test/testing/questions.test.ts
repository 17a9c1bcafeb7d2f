import fs from 'node:fs';
import path from 'node:path';
import { describe, expect, test } from 'vitest';
import * as cuecard from '../../src/index.ts';
import { testCommand } from '../../src/main/entry-points/testing.ts';
import { command } from '../support/app.ts';
import { scratchFolder } from '../support/project.ts';

const { confirm, datatable, file, form, multisearch, multiselect, password, search, select, suggest, text, textarea } =
  cuecard;

const PEOPLE = { ada: 'Ada Lovelace', alan: 'Alan Turing', grace: 'Grace Hopper' };
const findPeople = (query) => Object.fromEntries(Object.entries(PEOPLE).filter(([, name]) => name.includes(query)));

const askName = () => text({ label: 'Your name', validate: 'required|min:3' });
const askTarget = () => select({ label: 'Target', options: { staging: 'Staging', live: 'Live site' } });
const askDatabase = () =>
  form({
    label: 'Database',
    fields: {
      host: { kind: 'text', label: 'Host', default: 'localhost' },
      port: { kind: 'number', label: 'Port', default: 5432, min: 1 },
      tls: { kind: 'confirm', label: 'Use TLS?' },
      authority: { kind: 'text', label: 'Authority', when: ({ tls }) => tls },
    },
    validate: ({ host }) => (host === 'nowhere' ? { host: 'No such host.' } : undefined),
  });

describe.each([
  ['in one go', (each) => each],
  ['with restarts', (each) => each.withRestarts()],
])('%s', (_, inMode) => {
  /** A test of a command that asks each prompt in turn, and returns the answers. */
  function asking(...prompts) {
    async function handle() {
      const answers = [];
      for (const prompt of prompts) answers.push(await prompt());

      return answers;
    }

    return inMode(testCommand(command('ask', handle)));
  }
  const answersOf = async (prepared) => (await prepared.run()).result;

  test('a question goes by its label, its name or an expression, and without an answer takes its default', async () => {
    const prepared = asking(askName, askName, askName, () => text({ label: 'Town', default: 'Oslo' }))
      .expectsQuestion('Your name', 'Ada')
      .expectsQuestion('your-name#2', 'Alan')
      .expectsQuestion(/name/g, 'Grace')
      .expectsQuestion('Town');

    expect(await answersOf(prepared)).toEqual(['Ada', 'Alan', 'Grace', 'Oslo']);
  });

  test('confirmations and choices are answered, and their options checked', async () => {
    const prepared = asking(
      () => confirm('Sure?'),
      askTarget,
      askTarget,
      () => multiselect({ label: 'Extras', options: ['a', 'b', { value: 'c', disabled: true }] }),
      () => datatable({ label: 'Row', headers: ['Name'], rows: [['Ada'], ['Alan']] }),
    )
      .expectsConfirmation('Sure?', true)
      .expectsChoice('Target', 'live', { staging: 'Staging', live: 'Live site' })
      .expectsChoice('Target', 'Staging', ['staging', 'Live site'])
      .expectsChoice('Extras', ['b', 'a'], ['a', { value: 'b', disabled: false }, { value: 'c', disabled: true }])
      .expectsChoice('Row', 1, ['Ada', 'Alan']);

    expect(await answersOf(prepared)).toEqual([true, 'live', 'staging', ['a', 'b'], 1]);
  });

  test('a search is made with a query, and what it finds is checked', async () => {
    const prepared = asking(
      () => search({ label: 'Owner', options: findPeople }),
      () => search({ label: 'Deputy', options: findPeople }),
      () => multisearch({ label: 'Team', options: findPeople }),
      () => suggest({ label: 'Town', options: ['Oslo', 'Rome'] }),
    )
      .expectsSearch('Owner', 'alan', { query: 'A', options: ['ada', 'alan'] })
      .expectsSearch('Deputy', 'Grace Hopper')
      .expectsSearch('Team', ['ada', 'alan'], { query: 'A' })
      .expectsSearch('Town', 'Osaka', { query: 'Os', options: ['Oslo'] });

    expect(await answersOf(prepared)).toEqual(['alan', 'grace', ['ada', 'alan'], 'Osaka']);
  });

  test('a file is answered with its path', async () => {
    const location = path.join(scratchFolder(), 'people.csv');
    fs.writeFileSync(location, 'ada');
    const prepared = asking(() => file({ label: 'People', accept: ['.csv'] }), askName)
      .expectsQuestion('People', `${location}.gone.csv`)
      .expectsRefusal()
      .expectsQuestion('People', location)
      .expectsQuestion('Your name', 'Ada');

    expect(await answersOf(prepared)).toEqual([{ name: 'people.csv', size: 3, path: location }, 'Ada']);
  });

  test('a form is answered whole or field by field, also after a refusal', async () => {
    const prepared = asking(askDatabase, askDatabase, askDatabase)
      .expectsForm('Database', { tls: true, authority: 'Acme' })
      .expectsForm('Database', { host: 'nowhere' })
      .expectsRefusal('No such host')
      .expectsForm('Database', { host: 'db1' })
      .expectsQuestion('Host', 'db2')
      .expectsQuestion('Port', 0)
      .expectsRefusal()
      .expectsQuestion('Port', 1)
      .expectsConfirmation('Use TLS?', 'no');

    expect(await answersOf(prepared)).toEqual([
      { host: 'localhost', port: 5432, tls: true, authority: 'Acme' },
      { host: 'db1', port: 5432, tls: false },
      { host: 'db2', port: 1, tls: false },
    ]);
  });

  test('typed lines are read as line mode reads them', async () => {
    const prepared = asking(
      askName,
      askTarget,
      () => textarea('Notes'),
      () => search({ label: 'Owner', options: findPeople }),
      askDatabase,
    )
      .withLines(['Al', 'Ada', '2', 'one', 'two', '.', 'Al', '1', 'db1', '<', 'db2', ''])
      .expectsConfirmation('Use TLS?', false);

    expect(await answersOf(prepared)).toEqual([
      'Ada',
      'live',
      'one\ntwo',
      'alan',
      { host: 'db2', port: 5432, tls: false },
    ]);
  });

  test('the last of the attempts is refused, and ends the command', async () => {
    const { errorOutput } = await asking(() => text({ label: 'Code', validate: 'min:3', attempts: 1 }))
      .expectsQuestion('Code', 'x')
      .expectsRefusal(/3/)
      .expectsExitCode(2)
      .run();

    expect(errorOutput).toContain('No valid answer');
  });

  test.each([
    ['no answer is left', asking(askName), 'The command asked "Your name", and the test has no answer left.'],
    ['another is asked', asking(askName).expectsQuestion('Age', 3), '"Age", but the command asked "Your name".'],
    ['it is not asked', asking().expectsQuestion('Age', 3), 'Expected the question "Age", but the command ended.'],
    ['a line is left', asking(askName).withLines(['Ada', 'y']), 'a question for the line "y", but the command ended'],
    ['its kind differs', asking(askName).expectsConfirmation('Your name', true), 'but that is a text prompt'],
    ['its options differ', asking(askTarget).expectsChoice('Target', 'live', ['live']), 'to offer ["live"], but'],
    ['a label differs', asking(askTarget).expectsChoice('Target', 'live', { staging: 'S', live: 'L' }), 'to offer'],
    ['it is refused', asking(askName).expectsQuestion('Your name', 'A'), 'add expectsRefusal()'],
    ['it is not refused', asking(askName, askName).withLines(['Ada']).expectsRefusal(), 'the answer was accepted'],
    ['the refusal differs', asking(askName).withLines(['A']).expectsRefusal('taken'), 'with "taken", but it says'],
    ['a field is not shown', asking(askDatabase).expectsForm('Database', { authority: 'A' }), 'ask for "authority"'],
    ['it is not a form', asking(askName).expectsForm('Your name'), 'Expected the form "Your name", but'],
    ['the command catches everything', asking(() => askName().catch(() => 'Nobody')), 'has no answer left'],
  ])('a test fails if %s', async (_, prepared, message) => {
    await expect(prepared.run()).rejects.toThrow(message);
  });
});

test('a failure shows the transcript up to that point, without passwords', async () => {
  const signIn = command('sign-in', async (io) => {
    io.write('Welcome');
    await askName();
    await password('Password');
    await confirm('Stay signed in?');
  });
  const prepared = testCommand(signIn).withLines(['', 'Ada']).expectsQuestion('Password', 'hunter2');

  expect((await prepared.run().catch((error) => error)).message).toMatchInlineSnapshot(`
    "The command asked "Stay signed in?", and the test has no answer left.

    Transcript:
      Welcome
      ? Your name
      >
      ! An answer is required.
      > Ada
      ? Password
      > ********
      ? Stay signed in?"
  `);
});

test('a missing argument is asked for if the test has an answer, and is wrong usage otherwise', async () => {
  const greet = command({ signature: 'greet {name}', arguments: { name: { prompt: 'Who?' } } });

  expect((await testCommand(greet).expectsQuestion('Who?', 'Ada').run()).result).toEqual({ name: 'Ada' });
  expect((await testCommand(greet).expectsExitCode(2).run()).errorOutput).toContain('name');
});
