import { test } from 'vitest';
import {
  button,
  describeInBrowser,
  expectAccessible,
  expectGoneAfter,
  expectVisible,
  field,
  texts,
} from '../support/browser.ts';
import { holdRequests, PHONE, scenarios } from './scenario.ts';

const asking = (options = '') => `
  const chosen = await cue.file({ label: 'Contacts', accept: '.csv', maxSize: '1KB', ${options} });
  return chosen ? [chosen.name, fs.readFileSync(chosen.path, 'utf8')] : ['none'];`;

const named = (name, content = 'ada') => ({ name, mimeType: 'text/plain', buffer: Buffer.from(content) });

describeInBrowser('uploading a file', ({ openConsole }) => {
  const run = scenarios(openConsole);

  test('its progress shows, and "Next" waits for it', async () => {
    const { page, next, expectResult } = await run(asking(), { screen: PHONE });
    const upload = await holdRequests(page, '**/uploads?*');

    await field(page, 'Contacts').setInputFiles(named('a & b.CSV'));
    await expectVisible(page.getByRole('progressbar', { name: 'Uploading a & b.CSV' }));
    await texts(page.locator('.chosen-file span')).toEqual(['a & b.CSV', '3 bytes']);
    await expectAccessible(page);

    await next();
    upload.release();
    await expectResult(['a & b.CSV', 'ada']);
  });

  test('a dropped file replaces the earlier one', async () => {
    const { page, next, expectResult } = await run(asking());
    await field(page, 'Contacts').setInputFiles(named('first.csv'));

    const dataTransfer = await page.evaluateHandle(() => {
      const transfer = new DataTransfer();
      transfer.items.add(new File(['grace'], 'second.csv'));
      return transfer;
    });
    await field(page, 'Contacts').dispatchEvent('drop', { dataTransfer });

    await next();
    await expectResult(['second.csv', 'grace']);
  });

  test('an upload that fails keeps an optional prompt open', async () => {
    const { page, next, errors, expectResult } = await run(asking('required: false'));
    await page.route(
      '**/uploads?*',
      (route) => route.fulfill({ status: 500, json: { error: { message: 'The disk is full.' } } }),
      { times: 1 },
    );
    const upload = await holdRequests(page, '**/uploads?*');

    await field(page, 'Contacts').setInputFiles(named('list.csv'));
    await next();
    upload.release();
    await texts(errors).toEqual(['The disk is full.']);

    await field(page, 'Contacts').setInputFiles(named('list.csv'));
    await next();
    await expectResult(['list.csv', 'ada']);
  });

  test('a file that is removed leaves the default', async () => {
    const { page, next, expectResult } = await run(asking("default: 'usual.csv'"), { files: { 'usual.csv': 'alan' } });

    await field(page, 'Contacts').setInputFiles(named('list.csv'));
    await expectGoneAfter(page.locator('.chosen-file'), () => button(page, 'Remove list.csv').click());
    await expectVisible(page.getByText('Default: usual.csv'));

    await next();
    await expectResult(['usual.csv', 'alan']);
  });
});
