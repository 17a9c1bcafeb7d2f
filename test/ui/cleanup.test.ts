import { expect, test } from 'vitest';
import {
  button,
  describeInBrowser,
  expectAbsent,
  expectAccessible,
  expectVisible,
  signIn,
} from '../support/browser.ts';
import { effectsOf, flowFile } from '../support/flow-file.ts';
import { createProject } from '../support/project.ts';

const STEPS = `
  async stepRelease() {
    try {
      await this.exec('sh', ['-c', 'echo deploy >> effects']);
      await this.exec('test', ['-e', 'healthy']);
      await text('Announce as');
    } catch (error) {
      await this.exec('sh', ['-c', 'echo remove >> effects; test ! -e stuck'], { cleanup: true });
      throw error;
    }
  }`;

describeInBrowser('cleanups in the browser', ({ newPage }) => {
  test('only a fresh retry is offered after one, and a cancel runs it after a restart, on a worker', async () => {
    const project = createProject({ 'commands/release.js': flowFile({}, STEPS) });
    const [server, page] = await Promise.all([project.serve(), newPage()]);
    const { id } = await server.begin('release');

    expect((await server.request('POST', `/runs/${id}/retry`)).body.error.code).toBe('fresh_retry_needed');
    await signIn(page, project, server);
    await page.goto(`${server.url}/runs/${id}`);
    await expectAbsent(button(page, 'Retry'), { beside: button(page, 'Retry afresh') });
    await expectAccessible(page);
    project.write('healthy', '');
    await button(page, 'Retry afresh').click();
    await button(page.getByRole('dialog'), 'Retry afresh').click();
    await expectVisible(page.getByLabel('Announce as'));

    await server.kill();
    project.write('stuck', '');
    const [restarted] = await Promise.all([project.serve(server.port, ['--no-work']), project.work()]);
    await restarted.request('POST', `/runs/${id}/cancel`);
    await page.reload();
    await expectVisible(page.getByText('Its cleanup may not be complete: The program sh exited with code 1.'));
    expect(effectsOf(project)).toEqual(['deploy', 'remove', 'deploy', 'remove']);
  });
});
