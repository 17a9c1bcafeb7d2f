import { beforeAll, expect, test } from 'vitest';
import { answerWith, button, describeInBrowser, expectVisible, field, heading, texts } from '../support/browser.ts';
import { addUser, PASSWORD, signedIn } from '../web/people.ts';
import { holdRequests, sharedConsole } from './scenario.ts';

const COMMANDS = {
  ask: "handle: async () => [await cue.text('Name'), await cue.text('Town')]",
  refund: "handle: async () => (await cue.approval({ label: 'Refund?', roles: ['finance'] })).by.name",
};
const lostTo = (name) => `Already answered by ${name}; yours was not recorded.`;

describeInBrowser('several tabs and several people', ({ newPage }) => {
  const app = sharedConsole(newPage, COMMANDS);

  beforeAll(() => Promise.all(['bob', 'cleo'].map((name) => addUser(app.project, name, 'finance'))));

  /** Stops a run's page from noticing anything by itself. */
  const stopPolling = async (page) => {
    const polls = await holdRequests(page, '**/events?*');
    await polls.arrived;

    return polls;
  };

  async function signInAs(page, name) {
    const data = { name, password: PASSWORD };
    await page.request.post(`${app.server.url}/api/session`, { data, headers: { origin: app.server.url } });
  }

  async function approvalAs(name) {
    const [run, page] = await Promise.all([app.server.begin('refund'), newPage()]);
    await signInAs(page, name);
    await page.goto(`${app.server.url}/runs/${run.id}`);
    await expectVisible(button(page, 'Approve'));

    return { run, page };
  }

  test('a tab that answers second is told, and so is one that was still typing', async () => {
    const { run, page, errors } = await app.start('ask');
    await field(page, 'Name').fill('Bob');
    const polls = await stopPolling(page);
    const atTown = await app.server.answer(run, 'Ada');

    await button(page, 'Next').click();
    await expect.soft(errors.textContent()).resolves.toBe(lostTo('Administrator'));
    polls.release();
    await answerWith(page, 'Town', 'Oslo');
    await expectVisible(heading(page, 'Command completed'));
    expect([await errors.count(), (await app.server.record(atTown.id)).result]).toEqual([0, ['Ada', 'Oslo']]);

    const typing = await app.start('ask');
    await field(typing.page, 'Name').fill('Bob');
    await app.server.answer(typing.run, 'Ada', 'Oslo');
    await expectVisible(heading(typing.page, 'Command completed'));
    await texts(typing.errors).toEqual([lostTo('Administrator')]);
  });

  test('an approver who decides second is told who was first', async () => {
    const { run, page } = await approvalAs('cleo');
    const polls = await stopPolling(page);
    await (await signedIn(app.server, 'bob')).answer(run, { approved: true });

    await button(page, 'Reject').click();
    polls.release();

    await expectVisible(heading(page, 'Nothing left to decide'));
    await expectVisible(page.getByText(lostTo('bob')));
  });

  test('a tab that has not noticed another sign-in cannot approve as that user', async () => {
    const { run, page } = await approvalAs('cleo');
    const polls = await stopPolling(page);
    await signInAs(page, 'bob');

    await button(page, 'Approve').click();
    await texts(page.locator('.account-name')).toEqual(['bob']);
    await texts(page.getByRole('alert')).toEqual([expect.stringMatching(/as bob.*was not carried out/)]);
    expect((await app.server.record(run.id)).answers).toEqual([]);

    polls.release();
    await button(page, 'Approve').click();
    await expectVisible(page.getByText('Approved by bob'));
  });

  test('a tab that polls nothing follows a sign-out and a sign-in in another', async () => {
    const { page } = await app.visit('commands/ask');
    const second = await page.context().newPage();
    await second.goto(app.server.url);

    await button(second, 'Sign out').click();
    await expectVisible(heading(page, 'Sign in'));

    await field(second, 'Name').fill('bob');
    await field(second, 'Password').fill(PASSWORD);
    await button(second, 'Sign in').click();
    await texts(page.locator('.account-name')).toEqual(['bob']);
  });
});
