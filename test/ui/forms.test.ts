import { expect, test } from 'vitest';
import {
  answerWith,
  describeInBrowser,
  expectAbsent,
  expectAccessible,
  expectFocused,
  expectGoneAfter,
  expectVisible,
  field,
  pickOption,
  texts,
} from '../support/browser.ts';
import { holdRequests, PHONE, scenarios } from './scenario.ts';

const DATABASE = `
  const versions = { postgres: ['16', '17'], mysql: ['8', '9'] };
  return cue.form({
    label: 'Database',
    hint: 'Where the data goes',
    fields: {
      name: { kind: 'text', label: 'Name', validate: 'required|min:3' },
      driver: { kind: 'select', label: 'Driver', options: ['sqlite', 'postgres', 'mysql'], default: 'sqlite' },
      host: { kind: 'text', label: 'Host', required: true, when: ({ driver }) => driver !== 'sqlite' },
      version: ({ driver }) => versions[driver] && { kind: 'select', label: 'Version', options: versions[driver] },
    },
    validate: ({ name }) => (name === 'taken' ? 'That database exists.' : undefined),
  });`;

describeInBrowser('forms', ({ openConsole }) => {
  const run = scenarios(openConsole);

  test('each field has its own error, which goes when it is edited', async () => {
    const { page, next, errors, expectResult } = await run(DATABASE, { screen: PHONE });
    await expectFocused(field(page, 'Name'));

    await field(page, 'postgres').check();
    await expectAbsent(errors, { beside: field(page, 'Host') });

    await next();
    await texts(errors).toHaveLength(3);
    await expectFocused(field(page, 'Name'));
    await expectAccessible(page);

    await field(page, 'Name').fill('taken');
    await texts(errors).toHaveLength(2);
    await field(page, 'Host').fill('db1');
    await field(page, '17').check();
    await next();
    await texts(errors).toEqual(['That database exists.']);

    await answerWith(page, 'Name', 'shop');
    await expectResult({ name: 'shop', driver: 'postgres', host: 'db1', version: '17' });
    await texts(page.locator('.answer dt')).toEqual(['Name', 'Driver', 'Host', 'Version']);
  });

  test('a hidden field keeps its text but is not sent, and a choice that is no longer offered goes', async () => {
    const { page, next, errors, expectResult } = await run(DATABASE);

    await field(page, 'Name').fill('x');
    await field(page, 'postgres').check();
    await texts(errors).toEqual(['Must be at least 3 characters.']);
    await field(page, 'Name').fill('shop');
    await field(page, 'Host').fill('db1');
    await field(page, '17').check();

    await expectGoneAfter(field(page, 'Host'), () => field(page, 'sqlite').check());
    await field(page, 'mysql').check();
    await expectVisible(field(page, '8'));
    expect(await field(page, 'Host').inputValue()).toBe('db1');
    await expectAbsent(errors, { beside: field(page, '8') });

    await field(page, 'sqlite').check();
    const sent = page.waitForRequest('**/answers');
    await next();
    expect((await sent).postDataJSON().value).toEqual({ name: 'shop', driver: 'sqlite' });
    await expectResult({ name: 'shop', driver: 'sqlite' });
  });

  test('"Next" waits for a review, and stops at a field that the user has not seen', async () => {
    const { page, next, expectResult } = await run(`
      return cue.form({ label: 'Mail', fields: {
        copy: { kind: 'confirm', label: 'Send a copy?' },
        to: { kind: 'text', label: 'Copy to', default: 'boss', when: ({ copy }) => copy },
      } });`);
    const review = await holdRequests(page, '**/review');

    await field(page, 'Yes').check();
    await next();
    review.release();

    await expectFocused(field(page, 'Copy to'));
    await expectVisible(page.getByText('Your last change has updated the form.'));
    await answerWith(page, 'Copy to', 'ada');
    await expectResult({ copy: true, to: 'ada' });
  });

  test('a field can search by the earlier values, and take an upload', async () => {
    const { page, next, expectResult } = await run(`
      const { city, list } = await cue.form({ label: 'Trip', fields: {
        country: { kind: 'text', label: 'Country' },
        city: ({ country }) => ({ kind: 'search', label: 'City', options: () => country === 'Peru' ? ['Lima'] : [] }),
        list: { kind: 'file', label: 'Packing list' },
      } });
      return [city, list.name];`);

    await field(page, 'Country').fill('Peru');
    await pickOption(page, 'City', 'l', 'Lima');
    await field(page, 'Packing list').setInputFiles({
      name: 'bag.txt',
      mimeType: 'text/plain',
      buffer: Buffer.from('hat'),
    });
    await next();
    await expectResult(['Lima', 'bag.txt']);
  });
});
