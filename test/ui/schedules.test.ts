import { test } from 'vitest';
import { describeInBrowser, expectAbsent, expectAccessible, expectVisible, heading, link } from '../support/browser.ts';
import { flowFile } from '../support/flow-file.ts';

const COMMANDS = { 'commands/ask.js': flowFile({}, "async ask() { await text({ label: 'Name', required: true }); }") };
const schedule = [
  { command: 'ask', cron: '* * * * * *', name: 'often <b>' },
  { command: 'ask', cron: '0 0 1 1 *', timeZone: 'Europe/Berlin', name: 'yearly' },
];

describeInBrowser('the schedules', ({ openConsole }) => {
  test('show their next and last runs, and why a tick was skipped', async () => {
    const config = `export default ${JSON.stringify({ web: { commands: ['*'] }, schedule })};`;
    const { page, visit } = await openConsole({ ...COMMANDS, 'cuecard.config.js': config });
    const card = (name) => page.locator('.schedule', { has: heading(page, name) });

    await visit('');
    await link(page, 'Schedules').click();
    await expectVisible(card('yearly').locator('time[datetime$="-12-31T23:00:00.000Z"]'));
    await expectVisible(card('often <b>').getByText('had not ended'));
    await expectAccessible(page);
    await page.setViewportSize({ width: 360, height: 700 });
    await expectAccessible(page);

    await card('often <b>').getByRole('listitem').getByRole('link').click();
    await page.waitForURL(/runs\/\w+\/details$/);
  });

  test('have no link where there are none', async () => {
    const { page, visit } = await openConsole(COMMANDS);

    await visit('');
    await expectAbsent(link(page, 'Schedules'), { beside: link(page, 'Executions') });
  });
});
