// Lists of runs whose state and result are large.
import { expect, onTestFinished, test, vi } from 'vitest';
import { serveInProcess } from './in-process.ts';

const MEGABYTE = 1024 * 1024;
const FILES = {
  'cuecard.config.js': `import { approval, FlowCommand } from 'cuecard';
    class Load extends FlowCommand({ signature: 'load {--ask}' }) {
      rows = 'x'.repeat(${3 * MEGABYTE});
      promptFlowSteps() { return ['stepLoad']; }
      async stepLoad() { return this.option('ask') ? approval('Load') : { rows: 'y'.repeat(${2 * MEGABYTE}) }; }
    }
    export default { name: 'acme', commands: [Load], web: { commands: ['load'] } };`,
};

async function withRuns(...inputs) {
  const server = await serveInProcess(FILES);
  const ids = [];
  for (const input of inputs) {
    const { body } = await server.request('POST', '/runs', { command: 'load', input });
    ids.unshift((await server.settled(body.id)).id);
  }

  return { server, ids, get: async (route) => (await server.request('GET', route)).body };
}

test('whole records come in pages that end by size, and an export has them all', async () => {
  const { server, ids, get } = await withRuns({}, {}, {});
  const first = await get('/runs');
  const second = await get(`/runs?cursor=${first.next}`);
  const exported = await fetch(`${server.url}/api/history/export`, {
    headers: { authorization: `Bearer ${server.token}` },
  });
  const lines = (await exported.text()).trim().split('\n');

  expect([first, second].map(({ runs }) => runs.map(({ id }) => id))).toEqual([ids.slice(0, 2), ids.slice(2)]);
  expect([first.runs[0].context.rows.length, second.next]).toEqual([3 * MEGABYTE, null]);
  expect(lines.map((line) => JSON.parse(line).id)).toEqual(ids);
});

test('summaries, and all else that only lists or finds runs, read no state and no result', async () => {
  const { server, ids, get } = await withRuns({}, { ask: true });
  const parse = vi.spyOn(JSON, 'parse');
  onTestFinished(() => parse.mockRestore());

  const first = await get('/history/runs?limit=1');
  const second = await get(`/history/runs?limit=1&cursor=${first.next}`);
  for (const route of ['/approvals', '/history/days', `/runs/${ids[0]}/events`, `/runs/${ids[1]}/log/lines`])
    await get(route);
  const { deleted } = (await server.request('POST', '/history/delete', { ids })).body;

  expect(Math.max(...parse.mock.calls.map(([text]) => text.length))).toBeLessThan(MEGABYTE);
  expect([first, second, deleted]).toMatchObject([
    { runs: [{ id: ids[0], status: 'waiting', currentStep: 'stepLoad', retries: 0 }], next: ids[0] },
    { runs: [{ id: ids[1], status: 'completed' }], next: null },
    [ids[1]],
  ]);
});
