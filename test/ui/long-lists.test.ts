import { expect, test } from 'vitest';
import {
  button,
  describeInBrowser,
  expectAccessible,
  expectFocused,
  expectVisible,
  field,
  texts,
} from '../support/browser.ts';
import { PHONE, scenarios } from './scenario.ts';

const HOSTS =
  "const options = Array.from({ length: 100000 }, (_, value) => ({ value, label: 'Host ' + value, disabled: value === 99995 })).reverse();";

const SERVERS = `
  const loads = ['10', '9', '-2.5', '1,200', '0.75'];
  const rows = Object.fromEntries(Array.from({ length: 25 }, (_, index) => ['id' + index, ['web-' + index, loads[index] ?? String(20 + index)]]));`;

describeInBrowser('long lists', ({ openConsole }) => {
  const run = scenarios(openConsole);

  test('a select of 100,000 draws a window, and puts the exact match first', async () => {
    const { page, expectResult } = await run(`${HOSTS} return [await cue.select({ label: 'Host', options })];`);

    await texts(page.getByRole('option')).toHaveLength(100);
    await expectAccessible(page);
    await page.getByRole('option').last().scrollIntoViewIfNeeded();
    await texts(page.getByRole('option')).toHaveLength(200);

    await page.keyboard.type('host 77\n\n');
    await expectResult([77]);
  });

  test('a multiselect of 100,000 keeps its choices across filters, and selects all that match', async () => {
    const { page, next, expectResult } = await run(`${HOSTS} return cue.multiselect({ label: 'Hosts', options });`, {
      screen: PHONE,
    });

    await texts(page.locator('.choice')).toHaveLength(100);
    await field(page, 'Filter').fill('12345');
    await page.keyboard.press('Enter');
    await page.keyboard.press('Space');

    await field(page, 'Filter').fill('99995');
    expect(await page.getByRole('checkbox').isDisabled()).toBe(true);
    await field(page, 'Filter').fill('9999');
    await button(page, 'Select matches').click();
    await texts(page.locator('.list-bar [role=status]')).toEqual(['19 of 100,000 selected · 19 results']);
    await expectAccessible(page);

    await button(page, 'Deselect matches').click();
    await next();
    await expectResult([12345]);
  });

  test('"Select all" leaves out what is disabled', async () => {
    const { page, next, expectResult } = await run(
      "return cue.multiselect({ label: 'Extras', options: [{ value: 'a' }, { value: 'b', disabled: true }, { value: 'c' }] });",
    );

    await button(page, 'Select all').click();
    await expectVisible(button(page, 'Select none'));
    await next();
    await expectResult(['a', 'c']);
  });

  test('a datatable sorts numbers as numbers, and keeps its choice through paging and filtering', async () => {
    const { page, next, errors, expectResult } = await run(
      `${SERVERS} return [await cue.datatable({ label: 'Server', headers: ['Name', 'Load'], rows })];`,
      { screen: PHONE },
    );
    const column = (position) => page.locator(`tbody tr:nth-child(-n+4) td:nth-child(${position + 1})`);

    await next();
    await expectVisible(errors);
    await expectAccessible(page);

    await button(page, 'Load').click();
    await texts(column(2)).toEqual(['-2.5', '0.75', '9', '10']);
    await texts(page.locator('[aria-sort=ascending]')).toEqual(['Load']);
    await button(page, 'Load').click();
    await texts(column(2)).toEqual(['1,200', '44', '43', '42']);

    await page.getByRole('cell', { name: 'web-24', exact: true }).click();
    await button(page, 'Next page').dblclick();
    await expectVisible(page.getByText('21–25 of 25'));
    await field(page, 'Filter').fill('nothing');
    await expectVisible(page.getByText('No matching rows'));
    await expectVisible(page.getByText('Selected: web-24, 44'));
    await expectAccessible(page);

    await next();
    await expectResult(['id24']);
  });

  test('a datatable opens at its default, and is answered by keyboard', async () => {
    const { page, expectResult } = await run(
      `${SERVERS} return [await cue.datatable({ label: 'Server', rows, default: 'id12' })];`,
    );

    await expectFocused(field(page, 'Filter'));
    await page.keyboard.press('Tab');
    await expectFocused(field(page, 'web-12, 32'));
    await page.keyboard.press('ArrowDown');
    await page.keyboard.press('Enter');
    await expectResult(['id13']);
  });
});
