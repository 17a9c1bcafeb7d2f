import { expect, test } from 'vitest';
import {
  answerWith,
  button,
  describeInBrowser,
  expectAbsent,
  expectGoneAfter,
  expectVisible,
  field,
  heading,
  link,
  texts,
} from '../support/browser.ts';
import { commands } from './commands.ts';

const logs = (page) => texts(page.locator('.log'));
const outage = (page) => page.getByText('The server cannot be reached. Reconnecting…');

describeInBrowser('following a run', ({ openConsole }) => {
  /** A page at a run of `release`, which is held in the middle of a line of its second step. */
  async function openUpload() {
    const opened = await openConsole(commands);
    const { id } = await opened.server.begin('release');

    await opened.visit(`runs/${id}`);
    await answerWith(opened.page, 'Tag', 'v2');
    await logs(opened.page).toEqual(['Found 3 builds', 'Uploading v2']);

    return { ...opened, id };
  }

  test('output arrives while the step works, and a lost network loses none of it', async () => {
    const { project, server, page, id } = await openUpload();

    await page.context().setOffline(true);
    project.write('uploaded', '');
    await server.settled(id);
    await expectGoneAfter(outage(page), () => page.context().setOffline(false));

    await expectVisible(field(page, 'Announce it?'));
    await logs(page).toEqual(['Found 3 builds', 'Uploading v2 done']);
  });

  test('a reload in mid-line or at a prompt shows the same run, with nothing missing or doubled', async () => {
    const { project, page } = await openUpload();

    await page.reload();
    await logs(page).toEqual(['Found 3 builds', 'Uploading v2']);
    project.write('uploaded', '');
    await expectVisible(field(page, 'Announce it?'));

    await page.reload();
    await expectVisible(field(page, 'Announce it?'));
    await logs(page).toEqual(['Found 3 builds', 'Uploading v2 done']);
    await texts(page.locator('.answer dd')).toEqual(['v2']);
  });

  test('seven tabs follow one run, and none hangs', async () => {
    const { project, page } = await openUpload();
    const tabs = [page];

    while (tabs.length < 7) {
      const tab = await page.context().newPage();
      await tab.goto(page.url());
      await logs(tab).toEqual(['Found 3 builds', 'Uploading v2']);
      tabs.push(tab);
    }

    project.write('uploaded', '');
    await field(tabs[6], 'Yes').check();
    await button(tabs[6], 'Next').click();

    for (const tab of tabs) await logs(tab).toEqual(['Found 3 builds', 'Uploading v2 done', 'Announced']);
  });

  test('cancelling asks first, and then names the step', async () => {
    const { server, page, id } = await openUpload();
    const dialog = page.getByRole('dialog');

    await button(page, 'Cancel run').click();
    await expectGoneAfter(dialog, () => button(dialog, 'Keep run').click());
    expect((await server.request('GET', `/runs/${id}`)).body.status).toBe('running');

    await button(page, 'Cancel run').click();
    await expectGoneAfter(button(page, 'Cancel run'), () => button(dialog, 'Cancel run').click());
    await expectAbsent(button(page, 'Retry'), { beside: page.getByText('Cancelled at step “Upload”.') });

    await link(page, 'View details').click();
    await texts(page.locator('.step-state')).toEqual(['Cancelled', 'Not started']);
  });

  test('a failure shows its error and step, and a retry goes on from there', async () => {
    const { project, page } = await openUpload();
    project.write('outage', '');
    project.write('uploaded', '');

    await expectVisible(page.getByText('Failed at step “Upload”.'));
    await expectVisible(page.getByText('The registry is down.').last());

    project.remove('outage');
    await button(page, 'Retry').click();
    await expectVisible(field(page, 'Announce it?'));
    await expectVisible(page.getByText(/^Retried by \w/));
    await texts(page.locator('.answer dd')).toEqual(['v2']);
    await texts(page.locator('.attempt-error')).toEqual(['The registry is down.']);

    await link(page, 'View details').click();
    const attempts = page.locator('.panel', { hasText: 'Earlier attempts' });
    await expectVisible(attempts.getByText('The registry is down.'));
    await expectVisible(attempts.getByText(/^Retried by \w/));
  });

  test('a server that dies in mid-step leaves the run interrupted, for a retry', async () => {
    const { project, server, page } = await openUpload();

    await server.kill();
    await expectVisible(outage(page));
    await project.serve(server.port);
    await expectVisible(page.getByText('Interrupted at step “Upload”.'));

    project.write('uploaded', '');
    await button(page, 'Retry').click();
    await expectVisible(field(page, 'Announce it?'));
  });

  test('the page keeps only the end of a long log, and links to all of it', async () => {
    const { server, page, visit } = await openConsole(commands);
    await visit(`runs/${(await server.begin('flood')).id}`);
    await answerWith(page, 'Ready?', 'Go');
    await expectVisible(heading(page, 'Command completed'));

    const log = page.locator('.log');
    const lines = (await log.textContent()).trim().split('\n');
    expect(lines.length).toBeLessThan(10_000);
    expect(lines).toEqual(lines.map((_, index) => `line ${50_001 - lines.length + index}`));
    expect(await log.evaluate((box) => box.scrollHeight - box.scrollTop - box.clientHeight)).toBeLessThan(2);
    await texts(page.locator('.answer dd')).toEqual(['Go']);

    await link(page, 'Open the full log').click();
    await expectVisible(page.getByText('Full log, 50,000 lines'));
  });
});
