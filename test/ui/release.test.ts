import { expect, test } from 'vitest';
import { button, describeInBrowser, expectAbsent, expectVisible, field, heading, texts } from '../support/browser.ts';
import { createProject, exampleFiles } from '../support/project.ts';
import { addUser } from '../web/people.ts';
import { badges, confirmed, group, signInAs } from './runbook.ts';

const HOSTS = ['web-1', 'web-2', 'web-3', 'web-4', 'web-5'];
// Each case starts a server six times or more.
const TIMEOUT = 180_000;

describeInBrowser("the example's release, with the server killed at each wait", ({ newPage }) => {
  /** Takes a release up to the wait for CI. Its starter's page stays open throughout. */
  async function deploy({ unhealthy = false } = {}) {
    const project = createProject(exampleFiles());
    await addUser(project, 'ada');
    await addUser(project, 'bob', 'qa', 'ops');
    const [first, page, bob] = await Promise.all([project.serve(), newPage(), newPage()]);
    let server = first;

    async function crash() {
      await server.kill('SIGKILL');
      await expectVisible(page.getByText('The server cannot be reached.'));
      server = await project.serve(first.port);
    }

    await signInAs(page, `${first.url}/commands/release`, 'ada');
    await field(page, 'Version').fill('1.1.0');
    await page.getByLabel('Ci').selectOption('manual');
    if (unhealthy) await page.getByLabel('Unhealthy').check();
    await button(page, 'Start command').click();
    await expectVisible(page.locator('.approval').nth(1));
    await crash();

    await signInAs(bob, `${first.url}/approvals`, 'bob');
    await bob.getByRole('link', { name: /^Operations/ }).click();
    await button(bob.locator('.approval', { hasText: 'Operations' }), 'Approve').click();
    await expectVisible(page.getByText('Approved by bob'));
    await crash();

    await button(bob, 'Approve').click();
    await expectVisible(group(page, 'Deploy'));
    await crash();

    await expectVisible(group(page, 'Smoke tests'));
    await page.getByText('Send the message by hand').click();

    async function report(passed) {
      await field(page, 'Message').fill(JSON.stringify({ passed }));
      await crash();
      await button(page, 'Send').click();
    }

    async function skipBake() {
      await expectVisible(group(page, 'Bake'));
      await crash();
      await confirmed(group(page, 'Bake'), 'Skip');
    }

    const versions = () => new Set(HOSTS.map((host) => project.read(`hosts/${host}`)));
    expect(versions()).toEqual(new Set(['1.1.0']));

    return { page, report, skipBake, versions };
  }

  test('it succeeds', { timeout: TIMEOUT }, async () => {
    const { page, report, skipBake, versions } = await deploy();

    await report(true);
    await skipBake();

    await expectVisible(page.getByText('1.1.0 is live.'));
    await badges(page).toEqual(['Completed']);
    await texts(page.locator('.rows .byline')).toEqual(HOSTS.toReversed());
    expect(versions()).toEqual(new Set(['1.1.0']));
  });

  test('it fails its health check, and rolls back', { timeout: TIMEOUT }, async () => {
    const { page, report, skipBake, versions } = await deploy({ unhealthy: true });

    await report(true);
    await skipBake();

    await badges(page).toEqual(['Failed', 'Rolled back']);
    await expectVisible(page.getByText('web-3 fails its health check.', { exact: true }));
    await texts(group(page, 'Deploy').locator('.badge')).toEqual(['Undone']);
    expect(versions()).toEqual(new Set(['1.0.0']));
  });

  test('it fails its smoke tests, rolls back, and succeeds at a retry', { timeout: TIMEOUT }, async () => {
    const { page, report, skipBake, versions } = await deploy();

    await report(false);
    await expectVisible(heading(page, 'Rolled back'));
    expect(versions()).toEqual(new Set(['1.0.0']));

    await button(page, 'Retry').click();
    await page.getByText('Send the message by hand').click();
    await texts(group(page, 'Deploy').locator('.badge')).toEqual(['Replaced', 'Finished']);
    await report(true);
    await skipBake();

    await expectAbsent(heading(page, 'Rolled back'), { beside: page.getByText('1.1.0 is live.') });
    expect(versions()).toEqual(new Set(['1.1.0']));
  });
});
