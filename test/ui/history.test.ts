import fs from 'node:fs';
import { expect, test } from 'vitest';
import {
  button,
  describeInBrowser,
  expectAbsent,
  expectAccessible,
  expectFocused,
  expectVisible,
  field,
  link,
  texts,
} from '../support/browser.ts';
import { commands, MARKUP } from './commands.ts';

const failingCommands = { ...commands, uploaded: '', outage: '' };
const listed = (page) => texts(page.locator('tbody a'));

describeInBrowser('the history', ({ openConsole }) => {
  test('keeps its filters in the address, and charts and exports what they find', async () => {
    const { server, page, visit } = await openConsole(failingCommands, { timezoneId: 'UTC' });
    await server.begin('greet');
    await server.begin('release');
    const { id, createdBy, startedAt } = await server.answer(await server.begin('release', { target: MARKUP }), 'v2');
    const day = startedAt.slice(0, 10);
    await visit('runs');
    await texts(page.locator('.chart-key')).toEqual(['3 runs', '1 failure']);

    const typed = { Search: MARKUP, Command: 'release', User: createdBy.name, From: day, To: day };
    for (const [label, text] of Object.entries(typed)) await field(page, label).fill(text);
    await field(page, 'Started from').selectOption('Web');
    await button(page, 'Apply').click();
    await listed(page).toEqual(['release']);
    await link(page, 'Failed').click();
    await page.reload();

    await listed(page).toEqual(['release']);
    expect([...new URL(page.url()).searchParams.keys()].sort().join()).toBe('command,origin,q,since,status,until,user');
    for (const [label, text] of Object.entries(typed)) expect(await field(page, label).inputValue()).toBe(text);
    await texts(page.locator('.chart li')).toEqual([expect.stringMatching(/^\w+ \d+: 1 run, 1 failure$/)]);
    await expectAbsent(page.locator('main :is(img, b)'), { beside: page.locator('tbody a') });

    const [download] = await Promise.all([page.waitForEvent('download'), link(page, 'Export JSON Lines').click()]);
    expect([download.suggestedFilename(), JSON.parse(fs.readFileSync(await download.path(), 'utf8')).id]).toEqual([
      'runs.jsonl',
      id,
    ]);

    await link(page, 'Clear').click();
    await listed(page).toHaveLength(3);
    expect(await field(page, 'Search').inputValue()).toBe('');
    await page.goBack();
    await expect.poll(() => field(page, 'Search').inputValue()).toBe(MARKUP);
  });

  test('deletes the selected runs, after asking', async () => {
    const { server, page, visit } = await openConsole(commands);
    for (const name of ['greet', 'greet', 'survey', 'greet']) await server.begin(name);
    await visit('runs');

    await field(page, 'Select all').check();
    await page
      .getByRole('checkbox', { name: /^Select greet/ })
      .first()
      .uncheck();
    await expectAccessible(page);
    await button(page, 'Delete 2 runs').click();
    await button(page.getByRole('dialog'), 'Delete 2 runs').click();

    await listed(page).toEqual(['greet', 'survey']);
    await expectFocused(page.getByText('Deleted: 2.'));
  });

  test('shows the steps that ran on a timeline, one after the other', async () => {
    const { server, page, visit } = await openConsole(failingCommands);
    await visit(`runs/${(await server.answer(await server.begin('release'), 'v2')).id}/details`);
    await texts(page.locator('.timeline li')).toEqual([
      expect.stringMatching(/^Choose tag\d/),
      expect.stringMatching(/^Upload\d/),
    ]);

    const [first, second] = await page
      .locator('.timeline-track')
      .evaluateAll((tracks) =>
        tracks.map(({ style }) => ['--start', '--share'].map((name) => Number(style.getPropertyValue(name)))),
      );
    expect(first[0]).toBe(0);
    expect(second[0]).toBeGreaterThanOrEqual(first[1]);
    expect(second[0] + second[1]).toBeCloseTo(1);
  });

  test('"Run again" fills in the earlier input, without secrets or what holds one', async () => {
    const { server, page, visit } = await openConsole(commands);
    const kept = { recipient: MARKUP, files: ['a', 'b'], 'dry-run': true, retries: 0, track: false, team: ['sales'] };
    const { id } = await server.begin('mail:send', { ...kept, 'api-key': 'hunter22', subject: 'Key: hunter22' });
    await visit(`runs/${id}/details`);

    await link(page, 'Run again').click();
    await expectVisible(button(page, 'Start command'));
    expect(decodeURIComponent(page.url())).not.toMatch(/hunter|\*|api-key/);
    await button(page, 'Start command').click();

    await expectVisible(link(page, 'Run again'));
    const [again] = (await server.request('GET', '/runs')).body.runs;
    expect(again.id).not.toBe(id);
    expect(again.result).toMatchObject({ ...kept, subject: 'Hello', 'api-key': null });
  });
});
