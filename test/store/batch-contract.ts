// Writes to several runs that are made at the same moment, which a store may put in one transaction.
import { expect, test } from 'vitest';

const IDS = Array.from({ length: 60 }, (_, index) => `run${String(index).padStart(2, '0')}`);
const BOB = { type: 'user', id: 'bob', name: 'Bob' };

const started = (number, step) => ({ number, at: 'now', type: 'step', step, phase: 'started' });
const step = (name, output) => ({ name, startedAt: 'then', finishedAt: null, output });

export function batchContract(open, rowFor) {
  async function openWithRuns() {
    const store = await open();
    const stored = await Promise.all(IDS.map((id) => store.runs.insert(rowFor(id), {})));
    expect(stored).toEqual(IDS.map(() => true));

    return store;
  }

  const changeFor = (id) => ({
    fields: { currentStep: id, lastEvent: 1 },
    events: [started(1, id)],
    steps: [step('one', id), step('two', '')],
    journal: { number: 0, sealed: Buffer.from(id) },
    deliveries: [{ id, receiver: 'crm', body: '{}', attempts: 0, dueAt: '1' }],
  });

  async function expectChanged({ runs, outbox }, ids) {
    expect((await outbox.list()).map(({ id }) => id).sort()).toEqual(ids);

    for (const id of IDS) {
      const { currentStep, stepOutputs } = await runs.readRecord(id);
      const journal = (await runs.readJournal(id)).map((page) => Buffer.from(page).toString());

      expect([currentStep, Object.entries(stepOutputs).flat(), await runs.readEvents(id, 0, 9), journal]).toEqual(
        ids.includes(id) ? [id, ['one', id, 'two', ''], [started(1, id)], [id]] : [null, [], [], []],
      );
    }
  }

  test('of changes made together, each goes to its own run, and those with a stale fence to none', async () => {
    const store = await openWithRuns();
    const stale = { run07: { epoch: 0 }, run08: { lastEvent: 5 }, run09: { id: 'absent' } };

    const stored = await Promise.all(
      IDS.map((id) => store.runs.commit({ ...rowFor(id), ...stale[id] }, changeFor(id))),
    );

    expect(stored).toEqual(IDS.map((id) => !stale[id]));
    await expectChanged(
      store,
      IDS.filter((id) => !stale[id]),
    );
  });

  test('a change that fails takes none of the others with it', async () => {
    const store = await openWithRuns();
    const broken = { ...changeFor('run07'), events: [started(1, 'a'), started(1, 'b')] };

    const outcomes = await Promise.allSettled(
      IDS.map((id) => store.runs.commit(rowFor(id), id === 'run07' ? broken : changeFor(id))),
    );

    expect(outcomes.map(({ value, reason }) => value ?? reason.code)).toEqual(
      IDS.map((id) => id !== 'run07' || 'store_failed'),
    );
    await expectChanged(
      store,
      IDS.filter((id) => id !== 'run07'),
    );
  });

  test("a run's changes keep their order, also where one is urgent", async () => {
    const { runs } = await openWithRuns();
    const commit = (id, lastEvent) =>
      runs.commit(
        { id, epoch: 1, lastEvent },
        { fields: { lastEvent: lastEvent + 1 }, events: [started(lastEvent + 1, id)], isUrgent: lastEvent === 1 },
      );

    const stored = await Promise.all(IDS.flatMap((id) => [0, 1, 2].map((lastEvent) => commit(id, lastEvent))));

    expect(stored).not.toContain(false);
    expect(await runs.readEvents('run59', 0, 9)).toEqual([1, 2, 3].map((number) => started(number, 'run59')));
  });

  test('runs that end together lose their journals, and a former holder erases none', async () => {
    const { runs } = await openWithRuns();
    await Promise.all(IDS.map((id) => runs.commit(rowFor(id), changeFor(id))));

    const end = { fields: { status: 'completed', holder: null }, journal: null };
    await Promise.all(IDS.map((id) => runs.commit({ id, epoch: id === 'run07' ? 0 : 1, lastEvent: 1 }, end)));

    for (const id of IDS) expect(await runs.readJournal(id)).toHaveLength(id === 'run07' ? 1 : 0);
  });

  test('values are stored together as they are alone', async () => {
    const { runs } = await open();
    const odd = 'é🙂\0"\\{,}\ud800\nNULL';
    const answer = { number: 1, at: odd, type: 'answer', step: odd, answer: { kind: 'approval', by: BOB } };
    const prompt = { id: 'p', kind: 'approval', label: odd, roles: ['a "b"', 'NULL'] };
    const fields = { context: { odd }, currentStep: odd, prompt, exitCode: 0, outputSize: 2 ** 40, holder: null };
    const insert = (id) => runs.insert(rowFor(id, { description: odd, input: { odd }, startedAt: 'then' }), {});
    const commit = (id) => runs.commit(rowFor(id), { fields, events: [answer], steps: [step(odd, odd)] });
    const read = async (id) => [
      { ...(await runs.find(id)), ...(await runs.readRecord(id)), id: '' },
      await runs.readEvents(id, 0, 9),
      await runs.hasDecided(id, 'user:bob'),
    ];

    await insert('alone');
    await commit('alone');
    await Promise.all(IDS.map(insert));
    await Promise.all(IDS.map(commit));

    expect(await read('run30')).toEqual(await read('alone'));
    expect(await runs.findAwaitingApproval({ identity: 'user:bob', roles: ['NULL'] }, 99)).toHaveLength(61);
  });

  test('of runs that start together with one idempotency key, one is stored', async () => {
    const { runs } = await open();
    const insert = (id, idempotencyKey) => runs.insert(rowFor(id, { idempotencyKey }), { events: [started(1, id)] });

    const [, ...stored] = await Promise.all([insert('other', null), ...IDS.map((id) => insert(id, 'key'))]);

    expect(IDS.filter((_, index) => stored[index])).toEqual([(await runs.findByIdempotencyKey('key')).id]);
  });
}
