import { expect, test } from 'vitest';
import {
  button,
  describeInBrowser,
  expectAbsent,
  expectVisible,
  field,
  heading,
  link,
  texts,
} from '../support/browser.ts';
import { commands } from './commands.ts';

const failingCommands = { ...commands, uploaded: '', outage: '' };
const column = (page, position) => texts(page.locator(`tbody td:nth-child(${position})`));
const panel = (page, title) => page.locator('.panel', { has: heading(page, title) });

describeInBrowser('executions', ({ openConsole }) => {
  test('are listed newest first, and filtered by a status that is kept in the address', async () => {
    const { server, page, visit } = await openConsole(failingCommands);
    const first = await server.begin('greet');
    await server.answer(await server.begin('release'), 'v2');
    await server.begin('survey');

    await visit('runs');
    await texts(page.locator('tbody a')).toEqual(['survey', 'release', 'greet']);
    await column(page, 2).toEqual(['Waiting', 'Failed', 'Completed']);
    await column(page, 3).toEqual(Array(3).fill(expect.stringContaining(first.createdBy.name)));
    await column(page, 5).toEqual(Array(3).fill(expect.stringMatching(/^\d+m?s$/)));

    await link(page, 'Failed').click();
    await column(page, 2).toEqual(['Failed']);
    expect(page.url()).toBe(`${server.url}/runs?status=failed`);
    await page.reload();
    await column(page, 2).toEqual(['Failed']);

    await link(page, 'Cancelled').click();
    await expectVisible(heading(page, 'No matching executions'));
  });

  test('come in pages', async () => {
    const { server, page, visit } = await openConsole(commands);
    await server.begin('survey');
    for (let count = 0; count < 25; count += 1) await server.begin('greet');

    await visit('runs');
    await texts(page.locator('tbody a')).toEqual(Array(25).fill('greet'));

    await link(page, 'Older').click();
    await texts(page.locator('tbody a')).toEqual(['survey']);
    await expectAbsent(link(page, 'Older'), { beside: page.locator('tbody a') });

    await link(page, 'Newest').click();
    await texts(page.locator('tbody a')).toHaveLength(25);
  });

  test('the detail page holds the whole record, and retries a failure', async () => {
    const { project, server, page, visit } = await openConsole(failingCommands);
    const { id } = await server.answer(await server.begin('release', { target: 'production' }), 'v2');
    await visit('runs');
    await link(page, 'release').click();

    await expectVisible(page.getByText('Failed at step “Upload”.'));
    expect(page.url()).toBe(`${server.url}/runs/${id}/details`);
    await texts(page.locator('.outcome-error')).toEqual(['The registry is down.']);
    await texts(panel(page, 'Steps').locator('h3')).toEqual(['Choose tag', 'Upload', 'Announce']);
    await texts(panel(page, 'Steps').locator('.step-state')).toEqual(['Failed', 'Not started']);
    await texts(panel(page, 'Steps').locator('.log')).toEqual(['Found 3 builds', 'Uploading v2 done']);
    await texts(panel(page, 'Answers').locator('dt, .answer-summary')).toEqual(['Tag', 'v2']);
    await texts(panel(page, 'Input').locator('dt, dd')).toEqual(['target', '"production"']);
    await texts(panel(page, 'Context').locator('dt, dd')).toEqual(['tag', '"v2"']);

    project.remove('outage');
    await button(page, 'Retry').click();
    await expectVisible(field(page, 'Announce it?'));
  });

  test('an ended run shows its result, and can be deleted', async () => {
    const { server, page, visit } = await openConsole(commands);
    const { id, result } = await server.begin('mail:send', { recipient: 'ada' });
    await visit(`runs/${id}/details`);
    expect(JSON.parse(await field(page, 'Result').textContent())).toEqual(result);

    await button(page, 'Delete run').click();
    await button(page.getByRole('dialog'), 'Delete run').click();

    await expectVisible(heading(page, 'No executions yet'));
    expect((await server.request('GET', `/runs/${id}`)).status).toBe(404);
  });
});
