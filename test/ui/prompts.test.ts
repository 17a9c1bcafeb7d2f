import { expect, test } from 'vitest';
import {
  answerWith,
  button,
  describeInBrowser,
  expectFocused,
  expectGone,
  expectVisible,
  field,
  heading,
  link,
  texts,
} from '../support/browser.ts';
import { commands, MARKUP } from './commands.ts';

describeInBrowser('answering prompts', ({ openConsole }) => {
  test('every kind refuses a wrong answer in place, and hands over a right one with its type', async () => {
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

    await field(page, 'Your name').fill('Ada');
    await expectGone(errors);
    await next();
    await answerWith(page, 'Nickname', '');

    expect(await field(page, 'API key').getAttribute('type')).toBe('password');
    await answerWith(page, 'API key', 'correct horse');

    expect(await field(page, 'Deafening').isDisabled()).toBe(true);
    await texts(page.locator('[aria-current=step] .step-name')).toEqual(['Choices']);
    await next();
    await texts(errors).toEqual(['Choose one of the options.']);
    await field(page, 'Silent').check();
    await next();

    await texts(field(page, 'Port').locator(':checked')).toEqual(['Port 7']);
    await field(page, 'Port').selectOption({ label: 'Port 0' });
    await next();

    await field(page, 'Queue').uncheck();
    await next();
    await texts(errors).toEqual(['Choose at least one option.']);
    await field(page, 'Mail').check();
    await field(page, 'Cache').check();
    await next();

    expect(await field(page, 'Hold').isChecked()).toBe(true);
    await field(page, 'Ship it').check();
    await next();

    await expectVisible(heading(page, 'Command completed'));
    await texts(page.locator('.answer dd')).toEqual([
      'Ada',
      'Left empty',
      '••••••••',
      'Silent',
      'Port 0',
      'Cache, Mail',
      'Ship it',
    ]);
    await texts(page.getByRole('columnheader')).toEqual(['Setting', 'Value']);
    await texts(page.getByRole('cell')).toEqual(['Level', '0', 'Port', '0']);
    await texts(page.locator('.tone-warning')).toEqual(['Check the port']);
    expect(await page.content()).not.toContain('correct horse');
    expect((await server.settled(id)).context.given).toEqual({
      name: 'Ada',
      nickname: '',
      keyLength: 13,
      level: '0',
      port: 0,
      extras: ['cache', 'mail'],
      agreed: true,
    });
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

  test('an answer that comes too late moves on without an error', async () => {
    const { server, page, visit } = await openConsole(commands);
    const run = await server.begin('survey');
    await visit(`runs/${run.id}`);
    await page.route('**/answers', (route) => server.answer(run, 'Grace').then(() => route.continue()));

    await answerWith(page, 'Your name', 'Ada');

    await expectVisible(field(page, 'Nickname'));
    await texts(page.locator('.answer dd')).toEqual(['Grace']);
    await expectGone(page.getByRole('alert'));
  });

  test('a terminal run of a command that is not exposed can be read but not answered', async () => {
    const config = "export default { name: 'acme', web: { commands: ['greet'] } };";
    const { project, page, visit } = await openConsole({ ...commands, 'cuecard.config.js': config });
    await project.run(['release']);
    const [{ id }] = await project.runs();

    await visit(`runs/${id}`);

    await expectVisible(page.getByText(`runs:resume ${id}`));
    expect(await field(page, 'Tag').isDisabled()).toBe(true);
    await expectGone(button(page, 'Next'));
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
    await expectAsText(7);
  });
});
