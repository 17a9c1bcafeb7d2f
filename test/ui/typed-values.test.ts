import { expect, test } from 'vitest';
import {
  button,
  describeInBrowser,
  expectFocused,
  expectGoneAfter,
  expectVisible,
  field,
  texts,
} from '../support/browser.ts';
import { PHONE, scenarios } from './scenario.ts';

describeInBrowser('prompts that are typed into', ({ openConsole }) => {
  const run = scenarios(openConsole);

  test('a textarea takes Enter as a new line, and is sent with Ctrl-Enter', async () => {
    const { page, next, errors, expectResult } = await run(
      "return [await cue.textarea({ label: 'Notes', hint: 'For the changelog', required: true })];",
      { screen: PHONE },
    );

    await next();
    await expectVisible(errors);
    await texts(page.locator('.key-hint')).toEqual(['or press Ctrl Enter']);

    await expectGoneAfter(errors, () => page.keyboard.type('one\ntwo'));
    await page.keyboard.press('Control+Enter');
    await expectResult(['one\ntwo']);
  });

  test('an optional number refuses bad text instead of taking it as empty, and steps within its limits', async () => {
    const { page, next, errors, expectResult } = await run(
      "return [await cue.number({ label: 'Ratio', required: false, min: 0, max: 0.35, step: 0.1 })];",
    );

    await field(page, 'Ratio').fill('1e');
    await next();
    await texts(errors).toEqual([expect.stringContaining('number')]);

    await field(page, 'Ratio').fill('0,1');
    await page.keyboard.press('ArrowUp');
    expect(await field(page, 'Ratio').inputValue()).toBe('0.2');

    await field(page, 'Ratio').fill('');
    for (let count = 0; count < 5; count += 1) await page.keyboard.press('ArrowUp');
    expect(await field(page, 'Ratio').inputValue()).toBe('0.3');
    await page.keyboard.press('Enter');
    await expectResult([0.3]);
  });

  test('an optional date refuses a half-filled one, and keeps its parts', async () => {
    const { page, errors, expectResult } = await run(
      "return [await cue.date({ label: 'Day', required: false }), await cue.date({ label: 'Other', required: false }) ?? 'none'];",
      { screen: { locale: 'en-US' } },
    );

    await expectFocused(field(page, 'Day'));
    await page.keyboard.type('0304\n');
    await texts(errors).toEqual([expect.stringContaining('date')]);

    await expectGoneAfter(errors, () => page.keyboard.type('2027'));
    await page.keyboard.press('Enter');
    await expectFocused(field(page, 'Other'));
    await page.keyboard.press('Enter');
    await expectResult(['2027-03-04', 'none']);
  });

  test('a pause has only "Next", and an empty password takes its default', async () => {
    const { page, expectResult } = await run(
      "await cue.pause('Plug it in'); return [(await cue.password({ label: 'Key', default: 'opensesame' })).length];",
    );

    await expectFocused(button(page, 'Next'));
    await expectVisible(page.getByText('Plug it in'));
    await page.keyboard.press('Enter');

    await expectFocused(field(page, 'Key'));
    await page.keyboard.type('a');
    await page.keyboard.press('Backspace');
    await page.keyboard.press('Enter');
    await expectResult([10]);
  });
});
