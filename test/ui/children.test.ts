import { expect, test } from 'vitest';
import {
  answerWith,
  button,
  describeInBrowser,
  expectAbsent,
  expectAccessible,
  expectGoneAfter,
  expectVisible,
  heading,
  link,
  texts,
} from '../support/browser.ts';
import { createProject } from '../support/project.ts';
import { badges, runbookFile } from './runbook.ts';
import { PHONE } from './scenario.ts';

const FILES = {
  'commands/fleet.js': runbookFile(
    {},
    `async stepDeploy() {
      await each(numbers(13), { name: 'hosts', command: 'host', concurrency: 4, input: (number) => ({ number: String(number) }) });
    }`,
  ),
  'commands/host.js': runbookFile(
    { signature: 'host {number}' },
    `async stepInstall() {
      if (this.argument('number') === '1') await text('Port');
      await this.once('install', () => held('hold-' + this.argument('number')));
    }`,
  ),
  'commands/kick.js': runbookFile({}, "async stepKick() { await startRun('host', { number: '7' }); }"),
};

describeInBrowser('child runs in the browser', ({ newPage, openConsole }) => {
  test('a child that asks or was interrupted stands out, however many came after it', async () => {
    const { project, server, page, visit } = await openConsole({ ...FILES, 'hold-2': '' }, PHONE);
    const attention = page.locator('.attention');
    await visit(`runs/${(await server.post('fleet')).id}`);
    await expectVisible(page.getByText('11 of 13'));
    await texts(attention.locator('.byline, .badge')).toEqual(['1', 'Needs an answer']);
    await expectVisible(page.locator('.rows').getByText('13', { exact: true }));
    await badges(page).toEqual(['Awaiting child runs']);

    await server.kill();
    project.remove('hold-2');
    await project.serve(server.port);
    await texts(attention.locator('.badge')).toEqual(['Needs an answer', 'Interrupted']);
    await expectAccessible(page);

    await attention.locator('li', { hasText: 'Interrupted' }).getByRole('link').click();
    await button(page, 'Retry').click();
    await expectVisible(heading(page, 'Command completed'));
    await link(page, 'View details').click();
    await expectVisible(heading(page, 'Summary'));
    await expectAbsent(button(page, 'Delete run'), { beside: link(page, 'fleet') });
    await link(page, 'fleet').click();

    await expectVisible(attention.getByText('1 child run needs attention'));
    await attention.getByRole('link').click();
    await answerWith(page, 'Port', '80');
    await link(page, 'fleet').click();
    await expectVisible(page.getByText('13 of 13'));
    await badges(page).toEqual(['Completed']);

    await link(page, 'All child runs').click();
    await texts(page.locator('.command-name')).toEqual(Array(13).fill('host'));
    await expectAccessible(page);
    await expectGoneAfter(page.getByText(/^Only the child runs/), () => link(page, 'Clear').click());
    await expectVisible(link(page, 'fleet'));
  });

  test('the guest of --web answers a child', async () => {
    const process = createProject(FILES).start(['fleet', '--web']);
    const page = await newPage();
    await expect.poll(() => process.printed.stderr).toMatch(/http:\S+\n/);
    await page.goto(process.printed.stderr.match(/http:\S+/)[0]);

    await page.locator('.attention').getByRole('link').click();
    await expectVisible(link(page, 'fleet'));
    await answerWith(page, 'Port', '80');

    expect((await process.finished).code).toBe(0);
  });

  test('a run that was only started links to its parent, and the parent to it', async () => {
    const { server, page, visit } = await openConsole(FILES);
    await visit(`runs/${(await server.begin('kick')).id}/details`);

    await texts(page.locator('.rows .badge')).toEqual(['Completed']);
    await link(page, 'host').click();
    await link(page, 'View details').click();
    await expectVisible(button(page, 'Delete run'));
    await link(page, 'kick').click();

    await expectVisible(heading(page, 'kick'));
  });
});
