import { expect, test } from 'vitest';
import {
  button,
  describeInBrowser,
  expectAccessible,
  expectVisible,
  field,
  heading,
  link,
} from '../support/browser.ts';
import { HOSTS, mount } from '../web/hosts.ts';

describeInBrowser('a console that is mounted under a path', ({ newPage }) => {
  test.each(['Express behind express.json()', 'Hono, which hides the path'])('stays under it in %s', async (name) => {
    const [host, page] = await Promise.all([mount(HOSTS[name]), newPage()]);
    const requested = [];
    page.on('request', (request) => requested.push(request.url()));

    await page.goto(host.url);
    await field(page, 'Access token').fill(host.project.env.CUECARD_TOKEN);
    await button(page, 'Sign in').click();
    await page.getByRole('link', { name: /^import/ }).click();
    await page.getByRole('button', { name: /^(Start|Run)/ }).click();
    await expectVisible(page.getByText('Ready for a file'));

    await page.reload();
    await field(page, 'Contacts').setInputFiles({ name: 'a.csv', mimeType: 'text/csv', buffer: Buffer.from('ada') });
    await button(page, 'Next').click();
    const copy = page.getByRole('link', { name: /copy\.txt/ });
    expect(await (await page.request.get(await copy.evaluate((element) => element.href))).text()).toBe('ada');
    await expectAccessible(page);

    const links = await page.locator('a[href]').evaluateAll((all) => all.map((each) => each.href));
    await link(page.getByRole('navigation'), 'Executions').click();
    await expectVisible(heading(page, 'Executions'));
    expect([...requested, ...links].filter((url) => !url.startsWith(host.url))).toEqual([]);
  });
});
