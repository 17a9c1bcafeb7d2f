import { expect, test } from 'vitest';
import { button, describeInBrowser, expectVisible, field, heading, texts } from '../support/browser.ts';
import { createProject } from '../support/project.ts';
import { commands } from './commands.ts';

describeInBrowser('signing in', ({ newPage, openConsole }) => {
  test('the token leads to the address that was asked for, and signing out ends the access', async () => {
    const project = createProject(commands);
    const [server, page] = await Promise.all([project.serve(), newPage()]);
    await page.goto(`${server.url}/runs?status=failed`);

    await field(page, 'Access token').fill('not the token');
    await button(page, 'Sign in').click();
    await texts(page.getByRole('alert')).toEqual(['That access token is not correct.']);

    await field(page, 'Access token').fill(project.env.CUECARD_TOKEN);
    await page.keyboard.press('Enter');
    await expectVisible(heading(page, 'Executions'));
    expect(page.url()).toBe(`${server.url}/runs?status=failed`);

    await button(page, 'Sign out').click();
    await expectVisible(heading(page, 'Sign in'));
    await page.reload();
    await expectVisible(heading(page, 'Sign in'));
  });

  test('a link works once, and says so the second time', async () => {
    const server = await createProject(commands, { CUECARD_TOKEN: '' }).serve();
    const [first, second] = await Promise.all([newPage(), newPage()]);

    await first.goto(server.link);
    await expectVisible(heading(first, 'Run command'));

    await second.goto(server.link);
    await expectVisible(second.getByText('That sign-in link has been used already, or has expired.'));
  });

  test('a sign-in that lapses in mid-run comes back to the same prompt', async () => {
    const { project, server, page, visit } = await openConsole(commands);
    await visit(`runs/${(await server.begin('release')).id}`);
    await expectVisible(field(page, 'Tag'));

    await page.context().clearCookies();
    await field(page, 'Access token').fill(project.env.CUECARD_TOKEN);
    await button(page, 'Sign in').click();

    await expectVisible(field(page, 'Tag'));
    await texts(page.locator('.log')).toEqual(['Found 3 builds']);
  });
});
