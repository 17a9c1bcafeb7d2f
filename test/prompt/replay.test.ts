import { expect, test } from 'vitest';
import { datatable, info, multisearch, search, text } from '../../src/index.ts';
import { createApp, flow } from '../support/app.ts';

test('a search is checked with the query that found it, and asked again once that no longer offers it', async () => {
  let users = [
    { value: 7, label: 'Lovelace, Ada' },
    { value: 8, label: 'Hopper, Grace' },
  ];
  const options = (query) => users.filter(({ label }) => label.includes(query));
  const steps = {
    ask: async () => [
      await search({ label: 'Owner', options }),
      await multisearch({ label: 'Team', options }),
      await text('Go'),
    ],
  };
  const app = createApp([flow('assign', steps)]);
  const answers = { owner: { value: 7, query: 'Ada' }, team: 'Hopper, Grace' };
  const [kept, lost] = [await app.execute('assign', { answers }), await app.execute('assign', { answers })];

  expect((await app.execute('assign --answer owner=7')).errorOutput).toContain('The search does not offer "7".');
  expect((await app.resume(kept.runId, { go: '' })).result).toEqual([7, [8], '']);

  users = users.slice(1);
  expect((await app.resume(lost.runId)).errorOutput).toContain('--answer owner=');
});

test("a row's index never comes to stand for another row", async () => {
  let rows = [['web'], ['db']];
  const app = createApp([
    flow('drop', { ask: async () => [await datatable({ label: 'Server', rows }), await text('Go')] }),
  ]);
  const { runId } = await app.execute('drop --answer server=web');

  rows = [['db'], ['web']];
  await app.resume(runId, { go: '' });

  expect((await app.resume(runId, { server: 'web' })).result).toEqual([1, '']);
});

test('a validator is part of its run, and can neither ask nor upset the journal', async () => {
  const steps = {
    async ask() {
      const validate = async (name) => {
        info(`Checking ${name}`);
        await this.exec('echo', [name], { silent: true });
        return name === 'nested' ? text('Inner') : undefined;
      };
      return [await text({ label: 'Name', validate }), (await this.exec('echo', ['after'])).stdout, await text('Go')];
    },
  };
  const app = createApp([flow('check', steps)]);

  const { runId, output } = await app.execute('check --answer name=ada');

  expect(output).toBe('Checking ada\nafter\n');
  expect(await app.resume(runId, { go: '' })).toMatchObject({ output: '', result: ['ada', 'after\n', ''] });
  expect((await app.execute('check --answer name=nested')).errorOutput).toContain(
    'inside once(), a constructor or another prompt',
  );
});
