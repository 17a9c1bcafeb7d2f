import { test } from 'vitest';
import { describeInBrowser, expectVisible } from '../support/browser.ts';
import { flowFile } from '../support/flow-file.ts';

describeInBrowser('a queued run', ({ openConsole }) => {
  test('says why, on its pages and in the list', async () => {
    const { page, visit, server } = await openConsole({
      hold: '',
      'cuecard.config.js': "export default { runs: { concurrency: 2 }, web: { commands: ['*'] } };",
      'commands/hang.js': flowFile({}, 'hang: () => held()'),
    });
    await Promise.all([server.post('hang'), server.post('hang')]);
    const { id } = await server.post('hang');

    for (const address of [`runs/${id}`, `runs/${id}/details`, 'runs']) {
      await visit(address);
      await expectVisible(page.getByText('all 2 slots are taken'));
    }
  });
});
