import { expect, test } from 'vitest';
import { describeOnBoth } from '../support/databases.ts';
import { createRunbooks, plainFile } from '../web/runbooks.ts';

const CHILDREN = "await each([1, 2], { name: 'n', command: 'leaf', input: () => ({}) });";
const FILES = {
  stuck: '',
  'commands/leaf.js': plainFile(''),
  'commands/open.js': plainFile(`${CHILDREN} await text('Name');`),
  'commands/broken.js': plainFile(`${CHILDREN} throw new Error('No');`),
};

describeOnBoth('the history of runbooks', ({ env }) => {
  test('pruning spares what is still needed, takes children with their parent, and a dry run counts the same', async () => {
    const project = createRunbooks({ files: FILES, env: env() });
    const server = await project.serve();
    for (const name of ['open', 'broken', 'auto', 'load'])
      await server.request('GET', `/runs/${(await server.post(name)).id}?wait=20&until=prompt`);
    await server.begin('bake');
    const prune = async (...flags) =>
      JSON.parse((await project.run(['runs:prune', '--older-than=1ms', '--json', ...flags])).stdout);

    expect(await prune('--command=leaf')).toEqual(await prune('--command=none'));
    const counted = await prune('--dry-run');
    expect(await prune()).toEqual({ ...counted, dryRun: false });
    expect((await project.runs()).map(({ command }) => command).sort()).toEqual([
      'auto',
      'bake',
      'leaf',
      'leaf',
      'open',
    ]);
  });
});

test('an export shows failed items and a failed rollback', async () => {
  const project = createRunbooks({ files: FILES });
  for (const name of ['load', 'auto']) await project.run([name]);

  expect((await project.run(['runs:export', '--format=csv'])).stdout).toMatch(
    /,failedItems,parentId,rollback,rollbackError\n.*"auto".*,0,,"failed",".*The host is gone.*"\n.*"load".*,2,,,\n$/,
  );
});
