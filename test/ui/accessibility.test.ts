import { test } from 'vitest';
import { button, describeInBrowser, expectAccessible, expectVisible, field, heading } from '../support/browser.ts';
import { commands } from './commands.ts';

const SCREENS = {
  desktop: { viewport: { width: 1200, height: 800 } },
  phone: { viewport: { width: 375, height: 667 }, hasTouch: true },
};

describeInBrowser('every page passes axe in both themes, and never scrolls sideways', ({ openConsole }) => {
  async function expectSound(page, landmark) {
    await expectVisible(landmark);
    await expectAccessible(page);
  }

  test.for(Object.keys(SCREENS))('the pages, on a %s', async (screen) => {
    const { server, page, visit } = await openConsole({ ...commands, uploaded: '', outage: '' }, SCREENS[screen]);
    const failed = await server.answer(await server.begin('release'), 'v2');
    const wide = await server.begin('markup');

    await visit('');
    await expectSound(page, field(page, 'Search commands'));

    await page.getByRole('link', { name: /^mail:send/ }).click();
    await button(page, 'Start command').click();
    await expectSound(page, page.getByRole('alert'));

    await visit('runs');
    await expectSound(page, page.locator('table'));

    await visit(`runs/${failed.id}/details`);
    await expectSound(page, heading(page, 'Command failed'));

    await visit(`runs/${wide.id}`);
    await expectSound(page, page.getByRole('radio'));

    await button(page, 'Cancel run').click();
    await expectSound(page, page.getByRole('dialog'));
    await page.keyboard.press('Escape');

    await button(page, 'Sign out').click();
    await expectSound(page, heading(page, 'Sign in'));
  });
});
