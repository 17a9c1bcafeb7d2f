import { expect, test } from 'vitest';
import { button, describeInBrowser, expectAccessible, expectVisible, signIn, texts } from '../support/browser.ts';
import { holdClockOf } from '../support/clock.ts';
import { flowFile } from '../support/flow-file.ts';
import { createProject } from '../support/project.ts';
import { addUser, signedIn } from '../web/people.ts';

const STEPS = `
  stepCheck() {},
  async stepRefund() {
    const { approved, comment } = await approval('Refund');
    if (comment) await this.once('tell', () => effect(comment));
    if (!approved) throw new CommandError('The refund was rejected.');
  }`;

describeInBrowser('retries in the browser', ({ newPage }) => {
  test('a rejection is asked again days later, which no duration counts, or the page says that it stands', async () => {
    const project = createProject({ 'commands/refund.js': flowFile({}, STEPS) });
    await addUser(project, 'bob', 'admin');
    const advance = holdClockOf(project);
    const [server, page] = await Promise.all([project.serve(), newPage()]);
    const decide = async (id, value) => (await signedIn(server, 'bob')).answer(await server.settled(id), value);
    const start = async () => (await server.request('POST', '/runs', { command: 'refund' })).body.id;
    const id = await start();
    advance(2000);
    await decide(id, { approved: false });

    advance(3 * 86_400_000);
    await signIn(page, project, server);
    await page.goto(`${server.url}/runs/${id}`);
    await button(page, 'Retry').click();
    await expectVisible(page.getByText('Waiting for somebody else to decide.'));
    advance(3000);
    await decide(id, { approved: true });
    await expectVisible(page.getByText('Finished in 5s.'));

    await page.goto(`${server.url}/runs/${id}/details`);
    await texts(page.locator('.duration')).toEqual(['0ms', '5s', '0ms', '5s', '5s']);
    await texts(page.locator('.panel:has(.attempt-heading) .attempt-error')).toEqual(['The refund was rejected.']);
    await expectAccessible(page);

    const listed = page.waitForResponse(/\/api\/history\/runs\?/);
    await page.goto(`${server.url}/runs`);
    await listed;
    await texts(page.locator('.duration')).toEqual(['5s']);
    await expectVisible(page.getByText('1 retry'));

    const told = await start();
    await decide(told, { approved: false, comment: 'Too late' });
    await page.goto(`${server.url}/runs/${told}`);
    await expectVisible(page.getByText('The rejection by bob stands'));
    expect(await button(page, 'Retry').getAttribute('class')).not.toContain('primary');
  });
});
