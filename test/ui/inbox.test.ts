import { expect, test } from 'vitest';
import {
  answerWith,
  button,
  describeInBrowser,
  expectAbsent,
  expectAccessible,
  expectVisible,
  field,
  heading,
  link,
  texts,
} from '../support/browser.ts';
import { createProject } from '../support/project.ts';
import { addUser, PASSWORD, signedIn } from '../web/people.ts';

const LABEL = 'Refund <img src=x onerror=alert(1)>?';
const FILES = {
  'commands/refund.js': `
    import { approval, download, FlowCommand, text } from 'cuecard';

    export default class extends FlowCommand({ roles: ['support'] }) {
      promptFlowSteps() { return ['ask', 'pay']; }
      async ask() {
        await download({ name: 'order.txt', content: 'Order 7' });
        await approval({ label: '${LABEL}', roles: ['finance'] });
      }
      async pay() { throw new Error('No account ' + (await text('Account'))); }
    }`,
};

async function signInAs(page, address, name, password = PASSWORD) {
  await page.goto(address);
  await field(page, 'Name').fill(name);
  await field(page, 'Password').fill(password);
  await button(page, 'Sign in').click();
}

describeInBrowser('accounts in the browser', ({ newPage }) => {
  test('one user asks, another approves from the inbox, and each sees only their own buttons', async () => {
    const project = createProject(FILES);
    await Promise.all([addUser(project, 'ada', 'support', 'finance'), addUser(project, 'bob', 'finance')]);
    const [server, ada, bob] = await Promise.all([
      project.serve(),
      newPage(),
      newPage({ viewport: { width: 375, height: 700 } }),
    ]);

    await signInAs(ada, `${server.url}/commands/refund`, 'ada');
    await button(ada, 'Start command').click();
    await expectVisible(ada.getByText('Waiting for somebody else to decide.'));
    await texts(ada.locator('main button:visible, main a.download .button')).toEqual(['Cancel run', 'Download']);

    await signInAs(bob, server.url, 'bob');
    await link(bob, 'Approvals 1').click();
    await texts(bob.locator('.inbox-label')).toEqual([LABEL]);
    await expectAccessible(bob);
    await bob.locator('.inbox a').click();
    await texts(bob.locator('main button:visible, main a.download .button')).toEqual(['Approve', 'Reject']);
    await expectAccessible(bob);
    await field(bob, 'Comment (optional)').fill('Checked the <b>order</b>');
    await button(bob, 'Approve').click();

    await expectVisible(bob.getByText('Waiting for ada to answer “Account”.'));
    await expectVisible(ada.getByText('Checked the <b>order</b>'));
    await answerWith(ada, 'Account', 'DE00');
    await expectVisible(button(ada, 'Retry'));
    await link(ada, 'View details').click();
    await expectAbsent(heading(ada, 'Stack trace'), { beside: button(ada, 'Delete run') });

    await link(bob, 'View details').click();
    await expectVisible(heading(bob, 'Summary'));
    await expectAbsent(bob.locator('main button:visible, .resume-hint'), { beside: heading(bob, 'Command failed') });
    await link(bob, 'Approvals').click();
    await expectVisible(heading(bob, 'Nothing to decide'));
    await expectAccessible(bob);
  });

  test('the sign-in page refuses a wrong password and offers the token, whose holder sees stack traces', async () => {
    const project = createProject(FILES);
    await Promise.all([addUser(project, 'ada', 'support'), addUser(project, 'bob', 'finance')]);
    const [server, page] = await Promise.all([project.serve(), newPage()]);
    const [ada, bob] = [await signedIn(server, 'ada'), await signedIn(server, 'bob')];
    const { id } = await ada.answer(await bob.answer(await ada.begin('refund'), { approved: true }), 'DE00');

    await signInAs(page, `${server.url}/runs/${id}/details`, 'ada', 'not the password');
    await texts(page.getByRole('alert')).toEqual(['The name or the password is not correct.']);
    await expectAccessible(page);
    await button(page, 'Use an access token').click();
    await field(page, 'Access token').fill(project.env.CUECARD_TOKEN);
    await button(page, 'Sign in').click();

    await expectVisible(heading(page, 'Stack trace'));
    expect(await page.locator('main').textContent()).toContain('commands/refund.js');
    await expectAccessible(page);
  });
});
