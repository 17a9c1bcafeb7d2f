// A cancel, or the stop of a rollback, that meets work which ignores it.
import { describe, expect, test, vi } from 'vitest';
import { confirm, each } from '../../src/index.ts';
import { ADA, BO, crash, gate, openServer, runbook } from './runbook-server.ts';

const LOCKED = { isolated: { until: 'end' } };

/** Work that notes its start and end, and lasts until its gate opens. */
function slowWork(...names) {
  const gates = Object.fromEntries(names.map((name) => [name, gate()]));
  const log = [];
  const work = async (name) => {
    log.push(`begin ${name}`);
    await gates[name];
    log.push(`end ${name}`);
  };

  return {
    log,
    work,
    inBatch: () => each(names, { name: 'tenants', concurrency: names.length, idempotent: true }, work),
    begun: () => vi.waitFor(() => expect(log).toContain(`begin ${names.at(-1)}`), { timeout: 20_000 }),
    finish: (name) => gates[name].open(),
  };
}

describe('a cancel', () => {
  test.each([true, 'ask'])(
    'is stored at once, and with rollback: %s no undo runs beside the work',
    async (rollback) => {
      const { log, inBatch, begun, finish } = slowWork('a');
      const server = await openServer([
        runbook({ rollback }, { stepA: inBatch, undoStepA: () => void log.push('undo') }),
      ]);
      const id = await server.start('release');
      await begun();

      await server.runs.cancel(id, BO);
      await server.runs.cancel(id, ADA);
      expect(await server.runs.get(id)).toMatchObject({ status: 'running', cancelledBy: { name: 'Bo' } });
      expect(await server.log(id)).toMatch(/Waiting for the work under way.*"tenants".*"a"/);
      await expect(server.runs.rollBack(id, BO)).rejects.toThrow('no rollback to ask for');

      finish('a');
      await server.ended(id);
      if (rollback === 'ask') await server.runs.rollBack(id, BO);
      expect(await server.ended(id)).toMatchObject({
        status: 'cancelled',
        rollback: 'done',
        cancelledBy: { name: 'Bo' },
      });
      expect(log).toEqual(['begin a', 'end a', 'undo']);
    },
  );

  test('outlasts a crash, even of an idempotent step, as do the items that finish meanwhile', async () => {
    const { log, inBatch, begun, finish } = slowWork('a', 'b');
    const Release = runbook({ idempotent: true }, { stepA: inBatch, undoStepA: () => void log.push('undo') });
    const first = await openServer([Release]);
    const id = await first.start('release');
    await begun();

    await first.runs.cancel(id, BO);
    finish('b');
    await first.when(id, ({ batches }) => batches[0].done === 1);
    const crashed = crash(first);
    finish('a');
    await crashed;

    const server = await openServer([Release]);
    const run = await server.ended(id);
    expect(run).toMatchObject({ status: 'cancelled', rollback: 'done', cancelledBy: { name: 'Bo' } });
    expect(run.error.message).toMatch(/^Cancelled\. Its process stopped.*under way: "a"\.$/);
    expect(log).toEqual(['begin a', 'begin b', 'end b', 'end a', 'undo']);
  });

  test("of a parent is stored while its child's work goes on, and the child is undone first", async () => {
    const { log, inBatch, begun, finish } = slowWork('a');
    const server = await openServer([
      runbook(
        {},
        { stepA: () => each([1], { name: 'kids', command: 'child' }), undoStepA: () => void log.push('parent') },
      ),
      runbook({ signature: 'child' }, { stepA: inBatch, undoStepA: () => void log.push('child') }),
    ]);
    const id = await server.start('release');
    await begun();

    await server.runs.cancel(id, BO);
    finish('a');
    await server.ended(id);
    expect(log).toEqual(['begin a', 'end a', 'child', 'parent']);
  });
});

describe('the stop of a rollback', () => {
  async function stopped(undo, begun) {
    const Release = runbook(LOCKED, { stepA: () => confirm('Go?'), undoStepA: undo });
    const server = await openServer([Release]);
    const { id } = await server.waiting(await server.start('release'));
    await server.runs.cancel(id, BO);
    await begun();
    await server.runs.stopRollback(id, ADA);

    return { Release, server, id };
  }

  test.each(['each', 'once'])('waits for an %s() under way, which another try does not repeat', async (kind) => {
    const { log, work, inBatch, begun, finish } = slowWork('a');
    function undo() {
      return kind === 'each' ? inBatch() : this.once('a', () => work('a'));
    }
    const { server, id } = await stopped(undo, begun);

    await expect(server.runs.rollBack(id, BO)).rejects.toThrow('rolling back already');
    await expect(server.start('release')).rejects.toThrow(id);

    finish('a');
    expect(await server.ended(id)).toMatchObject({ rollback: 'failed', rollbackError: { message: 'Ada stopped it.' } });
    await server.runs.rollBack(id, BO);
    expect(await server.ended(id)).toMatchObject({ rollback: 'done' });
    expect(log).toEqual(['begin a', 'end a']);
  });

  test('outlasts a crash, and names the items that were cut off', async () => {
    const { log, inBatch, begun, finish } = slowWork('a');
    const { Release, server, id } = await stopped(inBatch, begun);
    const crashed = crash(server);
    finish('a');
    await crashed;

    const { rollback, rollbackError } = await (await openServer([Release])).ended(id);
    expect([rollback, log]).toEqual(['failed', ['begin a', 'end a']]);
    expect(rollbackError.message).toMatch(/^Ada stopped it\..*under way: "a"\.$/);
  });
});

test('a run keeps its lock while its rollback is on offer, as that would undo a later run too', async () => {
  const server = await openServer([
    runbook({ ...LOCKED, rollback: 'ask' }, { stepA: () => confirm('Go?'), undoStepA: () => {} }),
  ]);

  for (const settle of ['rollBack', 'dismissRollback']) {
    const { id } = await server.waiting(await server.start('release'));
    await server.runs.cancel(id, BO);
    await expect(server.start('release')).rejects.toThrow(`the run ${id}, which has not been undone`);

    await server.runs[settle](id, BO);
    await server.ended(id);
  }
  await server.start('release');
});
