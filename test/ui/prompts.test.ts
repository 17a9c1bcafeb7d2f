import { expect, test } from 'vitest';
import {
  answerWith,
  button,
  describeInBrowser,
  expectAbsent,
  expectFocused,
  expectGoneAfter,
  expectVisible,
  field,
  heading,
  link,
  texts,
} from '../support/browser.ts';
import { commands, MARKUP } from './commands.ts';

describeInBrowser('answering prompts', ({ openConsole }) => {
  test('a refused answer stays in its control, an empty one is named, and a password never shows', async () => {
    const { server, page, visit } = await openConsole(commands);
    const { id } = await server.begin('survey');
    const errors = page.getByRole('alert');
    const next = () => button(page, 'Next').click();
    await visit(`runs/${id}`);

    await answerWith(page, 'Your name', 'Al');
    await texts(errors).toEqual(['Must be at least 3 characters.']);
    await expectFocused(field(page, 'Your name'));
    expect(await field(page, 'Your name').inputValue()).toBe('Al');
    await texts(page.locator('[aria-current=step] .step-name')).toEqual(['About you']);

    await expectGoneAfter(errors, () => field(page, 'Your name').fill('Ada'));
    await next();
    await answerWith(page, 'Nickname', '');

    expect(await field(page, 'API key').getAttribute('type')).toBe('password');
    await answerWith(page, 'API key', 'correct horse');

    expect(await field(page, 'Deafening').isDisabled()).toBe(true);
    await texts(page.locator('[aria-current=step] .step-name')).toEqual(['Choices']);
    await next();
    await texts(errors).toEqual(['Choose one of the options.']);
    await texts(page.locator('.answer dd')).toEqual(['Ada', 'Left empty', '••••••••']);
    expect(await page.content()).not.toContain('correct horse');
  });

  test('the keyboard alone is enough', async () => {
    const { page, visit } = await openConsole(commands);

    async function press(control, ...keys) {
      await expectFocused(control);
      for (const key of keys) await page.keyboard.press(key);
    }

    await visit('');
    await expectVisible(field(page, 'Search commands'));
    await page.keyboard.press('Tab');
    await press(link(page, 'Skip to content'), 'Enter', 'Tab');
    await press(field(page, 'Search commands'), ...'survey', 'Tab', 'Enter');
    await press(heading(page, 'survey'), 'Tab');
    await press(button(page, 'Start command'), 'Enter');

    await press(field(page, 'Your name'), ...'Ada');
    await page.keyboard.down('Enter');

    // Enter is still held down, and repeats. That must not answer the next prompt.
    await expectFocused(field(page, 'Nickname'));
    await page.keyboard.down('Enter');
    await page.keyboard.up('Enter');

    await press(field(page, 'Nickname'), 'A', 'Enter');
    await press(field(page, 'API key'), ...'secret', 'Enter');
    await press(page.getByRole('radio', { name: 'Loud' }), 'ArrowDown', 'Enter');
    await press(field(page, 'Port'), 'ArrowDown', 'Enter');
    await press(field(page, 'Cache'), 'Space', 'Enter');
    await press(field(page, 'Hold'), 'ArrowLeft', 'Enter');
    await press(heading(page, 'Command completed'), 'Tab');

    await expectFocused(link(page, 'Start new command'));
    await texts(page.locator('.answer dd')).toEqual([
      'Ada',
      'A',
      '••••••••',
      'Silent',
      'Port 8',
      'Cache, Queue',
      'Ship it',
    ]);
  });

  test('an answer that comes too late moves on, and says that it was not recorded', async () => {
    const { server, page, visit } = await openConsole(commands);
    const run = await server.begin('survey');
    await visit(`runs/${run.id}`);
    await page.route('**/answers', (route) => server.answer(run, 'Grace').then(() => route.continue()));
    const refused = page.waitForResponse('**/answers');

    await answerWith(page, 'Your name', 'Ada');

    expect((await refused).status()).toBe(409);
    await expectVisible(field(page, 'Nickname'));
    await texts(page.locator('.answer dd')).toEqual(['Grace']);
    await expectVisible(page.getByRole('alert').getByText('yours was not recorded'));
  });

  test('a terminal run of a command that is not exposed can be read but not answered', async () => {
    const config = "export default { name: 'acme', web: { commands: ['greet'] } };";
    const { project, page, visit } = await openConsole({ ...commands, 'cuecard.config.js': config });
    await project.run(['release']);
    const [{ id }] = await project.runs();

    await visit(`runs/${id}`);

    await expectVisible(page.getByText(`runs:resume ${id}`));
    expect(await field(page, 'Tag').isDisabled()).toBe(true);
    await expectAbsent(button(page, 'Next'), { beside: field(page, 'Tag') });
  });

  test('markup in descriptions, labels, output, answers and errors stays text', async () => {
    const { page, visit } = await openConsole(commands);

    async function expectAsText(count) {
      await expect.poll(async () => (await page.locator('main').textContent()).split(MARKUP).length - 1).toBe(count);
      expect(await page.locator('main :is(img, b)').count()).toBe(0);
    }

    await visit('');
    await expectAsText(1);

    await page.getByRole('link', { name: /^markup/ }).click();
    await button(page, 'Start command').click();
    await page.getByRole('radio').check();
    await expectAsText(7);

    await button(page, 'Next').click();
    await expectVisible(heading(page, 'Command failed'));
    await expectAsText(7);
    const color = await page.locator('.text-bold').evaluate((element) => getComputedStyle(element).backgroundColor);
    expect(color).toBe('rgb(170, 0, 0)');

    await link(page, 'View details').click();
    await expectVisible(heading(page, 'Answers'));
    await expectAsText(8);
  });
});
