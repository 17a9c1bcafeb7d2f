import fs from 'node:fs';
import { expect, test } from 'vitest';
import {
  answerWith,
  button,
  describeInBrowser,
  expectAbsent,
  expectAccessible,
  expectFocused,
  expectGoneAfter,
  expectVisible,
  field,
  heading,
  link,
  texts,
} from '../support/browser.ts';
import { badges, confirmed, group, runbookFile, steps } from './runbook.ts';
import { PHONE } from './scenario.ts';

const release = (rollback) => ({
  'commands/release.js': runbookFile(
    { rollback },
    `stepBuild() { this.line('Built'); }
    async stepMigrate() { await this.once('up', () => held('hold-migrate')); this.line('Migrated'); }
    async undoStepMigrate() { await held('hold-undo'); failIf('stuck', 'The <b>table</b> is locked.'); this.line('Reverted'); }
    async stepDeploy() { await this.once('deploy', () => {}); this.line('Deployed'); }
    undoStepDeploy() { this.line('Withdrawn'); }
    async stepCheck() { failIf('sick', 'It is unhealthy.'); await text('Note'); }`,
  ),
});
const payroll = (settle = '') => ({
  'commands/payroll.js': runbookFile(
    { rollback: true },
    `async stepPay() { await each(['ada', 'bob'], { name: 'pay', label: 'Payments' }, () => {}); }
    async undoStepPay() { await each(['ada', 'bob'], { name: 'reverse', label: 'Reversals' }, () => {}); }
    async stepSettle() { ${settle} failIf('broke', 'No funds.'); }`,
  ),
  broke: '',
});
const states = (...names) => names.map((name) => `, ${name}`);
const undoRows = (page) => texts(page.locator('.rollback .step-row').locator('h3, h3 + span'));

describeInBrowser('rollback in the browser', ({ openConsole }) => {
  test('it is offered, runs step by step, and the steps stay truthful through a retry', async () => {
    const { project, server, page, visit } = await openConsole({ ...release('ask'), sick: '', 'hold-undo': '' });
    await visit(`runs/${(await server.begin('release')).id}`);
    await expectVisible(heading(page, 'This run can be rolled back'));
    await expectAccessible(page);

    await confirmed(page, 'Roll back');
    await undoRows(page).toEqual(['Undo: Deploy', 'Done', 'Undo: Migrate', 'In progress']);
    await steps(page).toEqual(states('Done', 'Being undone', 'Undone', 'Failed'));
    await badges(page).toEqual(['Running', 'Rolling back']);
    await expectAbsent(button(page, 'Retry'), { beside: page.getByText(/It is unhealthy/) });
    await expectAccessible(page);

    project.remove('hold-undo');
    await badges(page).toEqual(['Failed', 'Rolled back']);
    await steps(page).toEqual(states('Done', 'Undone', 'Undone', 'Failed'));
    await texts(page.locator('.retried')).toEqual([]);

    await link(page, 'View details').click();
    await texts(page.locator('.rollback .log')).toEqual(['Withdrawn', 'Reverted']);
    await texts(page.locator('.rollback .duration')).toEqual(Array(2).fill(expect.stringMatching(/^\d/)));
    await expectAccessible(page);

    project.remove('sick');
    project.write('hold-migrate', '');
    await button(page, 'Retry').click();
    await steps(page).toEqual(states('Done', 'In progress', 'Not started', 'Not started'));
    await badges(page).toEqual(['Running']);
    project.remove('hold-migrate');
    await expectVisible(field(page, 'Note'));
    await texts(page.locator('.run-section').locator('h2, .log')).toEqual([
      ...['Build', 'Built', 'Migrate', 'Migrated', 'Deploy', 'Deployed'],
      ...['Check', expect.stringContaining('asked for a rollback')],
      ...['Undo: Deploy', 'Withdrawn', 'Undo: Migrate', 'Reverted'],
      ...['Migrate', 'Migrated', 'Deploy', 'Deployed', 'Check'],
    ]);
    await texts(page.locator('.retried')).toEqual(['Retried by Administrator']);
    await answerWith(page, 'Note', 'Fine');
    await steps(page).toEqual(states('Done', 'Done', 'Done', 'Done'));
    await expectAbsent(page.locator('.rollback'), { beside: heading(page, 'Command completed') });

    await link(page, 'View details').click();
    await expectVisible(page.getByText('Reverted'));
  });

  test('an undone batch is folded away with its items and its CSV, and stays in its place through retries', async () => {
    // So much output that the page drops that of the batch.
    const noise =
      "if (fs.existsSync('noisy')) for (const each of numbers(4000)) this.line(String(each).padEnd(100, '.'));";
    const { project, server, page, visit } = await openConsole({ ...payroll(noise), noisy: '' });
    const cards = texts(page.locator('.batch-heading').locator('.wait-label, .badge'));
    await visit(`runs/${(await server.begin('payroll')).id}`);
    await badges(page).toEqual(['Failed', 'Rolled back']);
    await cards.toEqual(['Payments', 'Undone', 'Reversals', 'Finished']);

    const payments = group(page, 'Payments');
    await expectAbsent(link(payments, 'Download CSV'), { beside: payments });
    await payments.getByText('Items and figures').click();
    await texts(payments.locator('.row-name')).toEqual(['ada', 'bob']);
    const [download] = await Promise.all([page.waitForEvent('download'), link(payments, 'Download CSV').click()]);
    expect(fs.readFileSync(await download.path(), 'utf8')).toContain('"bob","done"');
    await expectAccessible(page);

    project.remove('noisy');
    await button(page, 'Retry').click();
    await cards.toEqual(Array(2).fill(['Payments', 'Undone', 'Reversals', 'Finished']).flat());

    project.remove('broke');
    await button(page, 'Retry').click();
    await cards.toEqual([
      ...Array(2).fill(['Payments', 'Replaced', 'Reversals', 'Finished']).flat(),
      'Payments',
      'Finished',
    ]);
  });

  test('the batch of the step that failed is marked as undone too', async () => {
    const methods =
      "async stepPay() { await each([1], { name: 'pay' }, () => failIf('broke', 'No.')); } undoStepPay() {}";
    const { server, page, visit } = await openConsole({
      'commands/pay.js': runbookFile({ rollback: true }, methods),
      broke: '',
    });
    await visit(`runs/${(await server.begin('pay')).id}/details`);

    await texts(group(page, 'pay').locator('.badge')).toEqual(['Undone']);
  });

  test('where a step may rest on what was undone, only a fresh retry is offered, with the reason', async () => {
    const ask = "await this.once('ask', () => this.line('Asked the bank'));";
    const { project, server, page, visit } = await openConsole(payroll(ask), PHONE);
    const { id } = await server.begin('payroll');
    await visit(`runs/${id}`);
    await expectVisible(page.getByText(/cannot simply be retried\. There is no undo method for stepSettle/));
    await expectVisible(page.getByText(`runs:retry ${id} --reuse`));
    await expectAbsent(button(page, 'Retry'), { beside: button(page, 'Retry afresh') });
    await expectAccessible(page);

    project.remove('broke');
    await button(page, 'Retry afresh').click();
    await expectVisible(page.getByRole('dialog').getByText(/stepSettle.*besides those that were undone/));
    await button(page.getByRole('dialog'), 'Retry afresh').click();

    await badges(page).toEqual(['Completed']);
    await texts(page.locator('.log').getByText('Asked the bank')).toHaveLength(2);
  });

  test('one that had nothing to undo does not claim to have undone anything', async () => {
    const methods = "stepCheck() { throw new CommandError('No.'); } stepPay() {} undoStepPay() {}";
    const { server, page, visit } = await openConsole({ 'commands/pay.js': runbookFile({ rollback: true }, methods) });
    await visit(`runs/${(await server.begin('pay')).id}`);

    await expectVisible(heading(page, 'Nothing was undone'));
    await badges(page).toEqual(['Failed']);
    await expectAbsent(page.getByText(/were undone/), { beside: page.getByText(/retried from where it stopped/) });
  });

  test('one that has failed is loud, bars Retry and Delete, and can be tried again', async () => {
    const { project, server, page, visit } = await openConsole({ ...release(true), sick: '', stuck: '' }, PHONE);
    const { id } = await server.begin('release');
    await visit(`runs/${id}`);
    await expectFocused(heading(page, 'Rollback failed'));
    await expectVisible(page.locator('.rollback').getByText(/The <b>table<\/b> is locked/));
    await steps(page).toEqual(states('Done', 'Undo failed', 'Undone', 'Failed'));
    await expectAbsent(button(page, 'Retry'), { beside: heading(page, 'Command failed') });
    await expectAccessible(page);

    await visit('runs');
    await texts(page.locator('.executions .badge')).toEqual(['Failed', 'Rollback failed']);
    await expectAbsent(page.getByRole('checkbox'), { beside: link(page, 'release') });
    await expectAccessible(page);
    await link(page, 'release').click();
    await expectAbsent(button(page, 'Delete run'), { beside: heading(page, 'Rollback failed') });

    project.remove('stuck');
    await button(page, 'Retry rollback').click();

    await expectVisible(heading(page, 'Rolled back'));
    await undoRows(page).toEqual(['Undo: Deploy', 'Done', 'Undo: Migrate', 'Done']);
    await expectVisible(button(page, 'Retry'));
    await expectVisible(button(page, 'Delete run'));
  });

  test('an undo method sleeps and asks, through a kill at each', async () => {
    const undo =
      "async undoStepOpen() { await sleep({ for: '1h', label: 'Drain' }); this.line(await text('Reason')); }";
    const methods = `async stepOpen() { await this.once('open', () => {}); } ${undo} stepFail() { throw new CommandError('No.'); }`;
    const { project, server, page, visit } = await openConsole({
      'commands/gate.js': runbookFile({ rollback: true }, methods),
    });
    await visit(`runs/${(await server.post('gate')).id}`);
    await badges(page).toEqual(['Sleeping', 'Rolling back']);

    await server.kill();
    const second = await project.serve(server.port);
    await confirmed(page, 'Skip');
    await field(page, 'Reason').fill('Too early');
    await badges(page).toEqual(['Waiting', 'Rolling back']);

    await second.kill();
    await project.serve(server.port);
    await button(page, 'Next').click();

    await badges(page).toEqual(['Failed', 'Rolled back']);
    await expectVisible(page.locator('.log').getByText('Too early'));
  });

  test('a failed one is dismissed, after which the page still says that work was left', async () => {
    const { server, page, visit } = await openConsole({ ...release(true), sick: '', stuck: '' });
    await visit(`runs/${(await server.begin('release')).id}/details`);

    await confirmed(page, 'Dismiss rollback');

    await expectVisible(heading(page, 'Rollback given up'));
    await expectAbsent(button(page, 'Retry'), { beside: button(page, 'Delete run') });
  });

  test('Cancel says that a rollback follows, which only another button stops', async () => {
    const { server, page, visit } = await openConsole({ ...release(true), 'hold-undo': '' });
    await visit(`runs/${(await server.begin('release')).id}`);

    await button(page, 'Cancel run').click();
    await expectVisible(page.getByText(/is then rolled back/));
    await expectGoneAfter(page.getByRole('dialog'), () => button(page.getByRole('dialog'), 'Cancel run').click());
    await steps(page).toEqual(states('Done', 'Being undone', 'Undone', 'Cancelled'));

    await expectAbsent(button(page, 'Cancel run'), { beside: button(page, 'Stop rollback') });
    await button(page, 'Stop rollback').click();
    await expectVisible(page.getByText(/counts as failed/));
    await button(page.getByRole('dialog'), 'Stop rollback').click();
    await expectVisible(button(page, 'Retry rollback'));
  });

  test('the page of a cancelled run follows a rollback that somebody else starts', async () => {
    const { server, page, visit } = await openConsole(release('ask'));
    const { id } = await server.begin('release');
    await server.request('POST', `/runs/${id}/cancel`, {});
    await visit(`runs/${id}`);

    await expectGoneAfter(button(page, 'Roll back'), () => server.request('POST', `/runs/${id}/rollback`, {}));

    await badges(page).toEqual(['Cancelled', 'Rolled back']);
  });
});
