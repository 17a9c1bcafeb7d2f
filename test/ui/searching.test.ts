import { expect, test } from 'vitest';
import {
  button,
  describeInBrowser,
  expectAccessible,
  expectFocused,
  expectGoneAfter,
  expectVisible,
  field,
  pickOption,
  texts,
} from '../support/browser.ts';
import { holdRequests, PHONE, scenarios } from './scenario.ts';

const PEOPLE = `
  const people = ['Ada', 'Adam', 'Alan', 'Grace', ...Array.from({ length: 20 }, (_, index) => 'User ' + index)];
  function options(query) {
    if (fs.existsSync('outage')) throw new Error('The directory is down.');
    return people
      .map((label, value) => ({ value, label, disabled: label === 'Alan' }))
      .filter(({ label }) => label.toLowerCase().startsWith(query.toLowerCase()));
  }`;
const SEARCH = `${PEOPLE} return [await cue.search({ label: 'Owner', options })];`;

describeInBrowser('prompts that search', ({ openConsole }) => {
  const run = scenarios(openConsole);
  const options = (page) => texts(page.locator('[role=listbox]:not([aria-busy]) [role=option]'));

  test('the arrow keys move past disabled options, Enter picks, and Enter again sends', async () => {
    const { page, expectResult } = await run(SEARCH, { screen: PHONE });
    const box = field(page, 'Owner');

    await options(page).toHaveLength(24);
    await expectAccessible(page);

    await page.keyboard.type('a');
    await options(page).toEqual(['Ada', 'Adam', 'Alan']);
    await texts(page.locator('.combobox [role=status]')).toEqual(['3 results']);
    await page.keyboard.press('ArrowDown');
    await page.keyboard.press('ArrowDown');
    await texts(page.locator(`[id="${await box.getAttribute('aria-activedescendant')}"]`)).toEqual(['Adam']);
    await expectAccessible(page);

    await expectGoneAfter(page.getByRole('listbox'), () => page.keyboard.press('Enter'));
    expect(await box.inputValue()).toBe('Adam');
    await page.keyboard.press('Enter');
    await expectResult([1]);
  });

  test('Enter takes nothing from stale results, and a slow reply does not replace a newer one', async () => {
    const { page, expectResult } = await run(SEARCH);
    await field(page, 'Owner').fill('g');
    await options(page).toEqual(['Grace']);

    const slow = await holdRequests(page, /q=user$/);
    await field(page, 'Owner').fill('user');
    await slow.arrived;
    await page.keyboard.press('Enter');
    expect(await field(page, 'Owner').inputValue()).toBe('user');

    await field(page, 'Owner').fill('ad');
    await options(page).toEqual(['Ada', 'Adam']);
    slow.release();
    await page.unrouteAll({ behavior: 'wait' });

    await page.keyboard.press('Enter');
    await page.keyboard.press('Enter');
    await expectResult([0]);
  });

  test('a failing search shows why, stays open, and can be tried again', async () => {
    const { project, page, next, errors, expectResult } = await run(SEARCH, { files: { outage: '' } });

    await texts(errors).toEqual([expect.stringContaining('The directory is down.')]);
    await expectAccessible(page);

    project.remove('outage');
    await button(page, 'Try again').click();
    await expectFocused(field(page, 'Owner'));
    await page.getByRole('option', { name: 'Grace' }).click();
    await next();
    await expectResult([3]);
  });

  test('a list that opens at the foot of the window is brought into view', async () => {
    const { page } = await run(`for (let line = 0; line < 30; line++) cue.note('Filler'); ${SEARCH}`);

    await options(page).toHaveLength(24);
    const { y, height } = await page.getByRole('listbox').boundingBox();
    expect(y + height).toBeLessThanOrEqual(page.viewportSize().height);
  });

  test('text that was only typed does not fall back on the default', async () => {
    const { page, next, errors } = await run(
      `${PEOPLE} await cue.search({ label: 'Owner', options, default: { value: 0, query: 'a', label: 'Ada' } });`,
    );

    expect(await field(page, 'Owner').inputValue()).toBe('Ada');
    await field(page, 'Owner').fill('nobody');
    await expectVisible(page.locator('.popup').getByText('No results'));
    await next();

    await texts(errors).toEqual([expect.stringContaining('nobody')]);
    await expectFocused(field(page, 'Owner'));
    await expectAccessible(page);
  });

  test('a multisearch gathers chips over several searches', async () => {
    const { page, expectResult } = await run(`${PEOPLE} return cue.multisearch({ label: 'Team', options });`, {
      screen: PHONE,
    });

    for (const name of ['Grace', 'Ada', 'Adam', 'User 3']) await pickOption(page, 'Team', name.slice(0, 2), name);
    await page.keyboard.press('Backspace');
    await button(page, 'Remove Ada').click();
    await texts(page.locator('.chips li')).toEqual(['Grace', 'Adam']);
    await expectFocused(field(page, 'Team'));

    await page.keyboard.press('ArrowDown');
    await texts(page.getByRole('option', { selected: true })).toEqual(['Adam', 'Grace']);
    await expectAccessible(page);

    await page.keyboard.press('Enter');
    await expectResult([3, 1]);
  });

  test('suggestions are only taken on request, and so is ghost text', async () => {
    const { page, expectResult } = await run(`
      const options = ['main', 'maintenance', 'develop'];
      return [
        await cue.suggest({ label: 'First', options }),
        await cue.suggest({ label: 'Second', options }),
        await cue.autocomplete({ label: 'Third', options }),
        await cue.autocomplete({ label: 'Fourth', options }),
      ];`);

    async function answer(label, ...keys) {
      await field(page, label).fill('mai');
      await options(page).toEqual(['main', 'maintenance']);
      await texts(page.locator('.ghost')).toEqual(['Third', 'Fourth'].includes(label) ? ['main'] : []);
      await expectAccessible(page);
      for (const key of keys) await page.keyboard.press(key);
    }

    await answer('First', 'Enter');
    await answer('Second', 'ArrowDown', 'ArrowDown', 'Enter', 'Enter');
    await answer('Third', 'Enter');
    await answer('Fourth', 'Tab', 'Enter');
    await expectResult(['mai', 'maintenance', 'mai', 'main']);
  });
});
