import fs from 'node:fs';
import { expect, test } from 'vitest';
import {
  answerWith,
  button,
  describeInBrowser,
  expectAbsent,
  expectAccessible,
  expectGoneAfter,
  expectVisible,
  field,
  heading,
  link,
  texts,
} from '../support/browser.ts';
import { badges, group, runbookFile } from './runbook.ts';
import { PHONE } from './scenario.ts';

const importing = (options, after = '') =>
  runbookFile(
    {},
    `async stepImport() {
      const options = { name: 'rows', label: 'Rows', key: (row) => '<i>' + row, ...${JSON.stringify(options)} };
      await each(numbers(45), options, async (row) => {
        await held('hold-' + row);
        if (fs.existsSync('ask-' + row)) await text('Row ' + row);
        if (row % 10 === 0) failIf('broken', 'Row <b>' + row + '</b> is bad.');
      });
      ${after}
    }`,
  );

const figures = (page) => texts(group(page, 'Rows').locator('dd:is(:nth-child(-n + 2) > *)'));
const keys = (page) => texts(page.locator('.batch .row-name'));
const rows = (first, last) => Array.from({ length: last - first + 1 }, (_, index) => `<i>${first + index}`);

describeInBrowser('batches in the browser', ({ openConsole }) => {
  test('a batch is followed live with one bar, paused and resumed, and its failures stay in sight', async () => {
    const files = { 'commands/import.js': importing({ onError: 'collect' }), broken: '', 'hold-3': '', 'hold-13': '' };
    const { project, server, page, visit } = await openConsole(files);
    const { id } = await server.post('import');
    await visit(`runs/${id}`);
    await figures(page).toEqual(['2 of 45', '0']);
    project.remove('hold-3');
    await figures(page).toEqual(['11 of 45', '1']);
    await texts(group(page, 'Rows').locator('dt')).toEqual(['Done', 'Failed', 'Rate', 'Time left']);
    expect(await page.getByRole('progressbar').count()).toBe(1);
    await expectAccessible(page);

    await button(page, 'Pause').click();
    await expectVisible(button(page, 'Resume'));
    project.remove('hold-13');
    await badges(page).toEqual(['Paused', '1 failed item']);
    await figures(page).toEqual(['12 of 45', '1']);

    await button(page, 'Resume').click();
    await expectVisible(page.getByText('4 items have failed.'));
    await badges(page).toEqual(['Completed', '4 failed items']);
    await texts(group(page, 'Rows').locator('.button')).toEqual(['Download CSV']);

    const [download] = await Promise.all([page.waitForEvent('download'), link(page, 'Download CSV').click()]);
    expect(fs.readFileSync(await download.path(), 'utf8')).toContain('Row <b>40</b> is bad.');

    await link(page, 'View details').click();
    await expectVisible(heading(page, 'Summary'));
    await figures(page).toEqual(['41 of 45', '4']);
    expect(await page.getByRole('progressbar').count()).toBe(1);

    await page.setViewportSize(PHONE.viewport);
    await visit('runs');
    await texts(page.locator('.executions .badge:visible')).toEqual(['Completed', '4 failed items']);
    await expectAccessible(page);
  });

  test('items are listed by status, a page at a time', async () => {
    const files = { 'commands/import.js': importing({ onError: 'collect' }), broken: '' };
    const { server, page, visit } = await openConsole(files, PHONE);
    await visit(`runs/${(await server.begin('import')).id}`);

    await page.getByText('Items', { exact: true }).click();
    await keys(page).toEqual(['<i>10', '<i>20', '<i>30', '<i>40']);
    await expectVisible(page.locator('.rows').getByText('Row <b>10</b> is bad.'));

    await button(page, 'All').click();
    await keys(page).toEqual(rows(1, 20));
    await expectAccessible(page);
    await button(page, 'Next page').click();
    await keys(page).toEqual(rows(21, 40));
    await button(page, 'Next page').click();
    await keys(page).toEqual(rows(41, 45));
    expect(await button(page, 'Next page').isDisabled()).toBe(true);
    await button(page, 'Previous page').click();
    await keys(page).toEqual(rows(21, 40));

    await button(page, 'Running').click();
    await expectVisible(page.getByText('No items with this status.'));
  });

  test('failed items are retried while another item waits for an answer', async () => {
    const files = {
      'commands/import.js': importing({ onError: 'collect', concurrency: 2 }),
      broken: '',
      'ask-45': '',
    };
    const { project, server, page, visit } = await openConsole(files);
    await visit(`runs/${(await server.post('import')).id}`);
    await figures(page).toEqual(['40 of 45', '4']);
    await field(page, 'Row 45').fill('Typed before the retry');
    await page.getByText('Items', { exact: true }).click();
    project.remove('broken');

    await expectGoneAfter(page.locator('.batch .row-name'), () => button(page, 'Retry failed items').click());

    await figures(page).toEqual(['44 of 45', '0']);
    expect(await field(page, 'Row 45').inputValue()).toBe('Typed before the retry');
    await button(page, 'Next').click();
    await badges(page).toEqual(['Completed']);
  });

  test('of the files that a retry of failed items leaves under one name, the latest is marked', async () => {
    const methods = `async stepImport() {
      await download({ name: 'rows.csv', content: '1,2' });
      const { failed } = await each([1, 2], { name: 'rows', onError: 'collect' }, (row) => failIf('bad-' + row, 'Bad.'));
      await download({ name: 'failed.csv', content: failed + ' failed' });
      await text('Note');
    }`;
    const { project, server, page, visit } = await openConsole(
      { 'commands/import.js': runbookFile({}, methods), 'bad-1': '', 'bad-2': '' },
      PHONE,
    );
    const files = texts(page.locator('.download').locator('.file-name, .badge'));
    const marked = ['rows.csv', 'failed.csv', 'Earlier file of this name', 'failed.csv', 'Latest file of this name'];
    await visit(`runs/${(await server.begin('import')).id}`);
    await files.toEqual(['rows.csv', 'failed.csv']);

    project.remove('bad-1');
    await button(page, 'Retry failed items').click();
    await files.toEqual(marked);
    const [download] = await Promise.all([page.waitForEvent('download'), page.getByText('Latest file').click()]);
    expect(fs.readFileSync(await download.path(), 'utf8')).toBe('1 failed');
    await expectAccessible(page);

    await link(page, 'View details').click();
    await expectVisible(heading(page, 'Summary'));
    await files.toEqual(marked);
  });

  test('a killed batch is shown as stopped, with the item that was cut off, and a retry finishes it', async () => {
    const { project, server, page, visit } = await openConsole({ 'commands/import.js': importing({}), 'hold-7': '' });
    await visit(`runs/${(await server.post('import')).id}`);
    await figures(page).toEqual(['6 of 45', '0']);

    await server.kill();
    project.remove('hold-7');
    await project.serve(server.port);
    await expectVisible(page.locator('.outcome-error').getByText('<i>7'));
    await texts(group(page, 'Rows').locator('.badge')).toEqual(['Stopped']);
    await page.getByText('Items', { exact: true }).click();
    await texts(page.locator('.rows .badge')).toEqual([...Array(6).fill('Done'), 'Interrupted']);

    await button(page, 'Retry').click();
    await figures(page).toEqual(['45 of 45', '0']);
    expect(await page.getByRole('progressbar').count()).toBe(1);
  });

  test('a batch that has stopped its run is retried from its card, which stays the only one', async () => {
    const files = { 'commands/import.js': importing({}, "await text('Note');"), broken: '' };
    const { project, server, page, visit } = await openConsole(files);
    await visit(`runs/${(await server.begin('import')).id}`);
    await figures(page).toEqual(['9 of 45', '1']);
    await expectAbsent(button(page, 'Pause'), { beside: heading(page, 'Command failed') });
    project.remove('broken');

    await button(page, 'Retry failed items').click();
    await answerWith(page, 'Note', 'Fine');

    await badges(page).toEqual(['Completed']);
    await figures(page).toEqual(['45 of 45', '0']);
    expect(await page.getByRole('progressbar').count()).toBe(1);
  });
});
