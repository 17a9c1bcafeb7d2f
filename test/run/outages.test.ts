// The database fails one call that the engine makes for a command, and is back at once.
import { expect, test, vi } from 'vitest';
import { CuecardError } from '../../src/base/errors.ts';
import { callback, each, startRun } from '../../src/index.ts';
import { flow } from '../support/app.ts';
import { ADA, asClient, openServer, runbook } from './runbook-server.ts';

const swallowed = (work) => () => work().catch(() => {});
const rows = swallowed(() => each([1, 2], { name: 'rows', onError: 'collect' }, () => {}));
const children = swallowed(() => each([1, 2], { name: 'rows', onError: 'collect', command: 'child' }));

test.each([
  ['the start of a batch', rows, 'items', 'lastNumber'],
  ['the search for finished items', rows, 'items', 'find'],
  ['the start of a child', children, 'runs', 'insert'],
  ['startRun()', swallowed(() => startRun('child')), 'runs', 'insert'],
  ['the search for the address of a callback', () => callback({ name: 'ci' }), 'workers', 'list'],
])('an outage at %s interrupts the run, undoes nothing, and a retry does the work', async (_, work, table, method) => {
  const undo = vi.fn();
  const outage = new CuecardError('store_failed', 'The database cannot be reached.');
  let isFirst = true;

  function stepA() {
    if (isFirst) vi.spyOn(server.runs.store[table], method).mockRejectedValueOnce(outage);
    isFirst = false;
    return work();
  }
  const server = await openServer([
    runbook({}, { stepA, undoStepA: undo }),
    flow({ signature: 'child' }, { only() {} }),
  ]);
  const id = await server.start('release');

  expect(await server.ended(id)).toMatchObject({ status: 'interrupted', error: { code: 'store_failed' } });

  await server.runs.retryOrQueue(id, asClient(ADA), false);
  const { status, batches } = await server.ended(id);
  expect([status, undo.mock.calls]).toEqual(['completed', []]);
  for (const batch of batches) expect(batch).toMatchObject({ done: 2, failed: 0 });
});
