// What every store must do for runs that wait for several things, for their children, and for locks that they keep.
import { expect, onTestFinished, test } from 'vitest';
import { timeIn } from '../../src/base/clock.ts';
import { waitFor } from '../../src/run/model/wait.ts';

const question = (id) => ({ id, kind: 'text', name: id, label: `${id}?` });
const approval = (id, ...roles) => ({ ...question(id), kind: 'approval', roles });
const asking = (...prompts) => ({ prompt: prompts[0], prompts, waits: prompts.map((each) => waitFor(each, 'later')) });
const timer = { id: 't', kind: 'timer', name: 'nap', label: 'Nap', until: 'later' };
const idsOf = (rows) => rows.map(({ id }) => id).join('');

export function waitContract(open, rowFor) {
  const waiting = (id, fields = {}) => rowFor(id, { status: 'waiting', holder: null, ...fields });

  test("a row keeps its waits, batches, parent and rollback, and its record only the reader's part", async () => {
    const { runs } = await open();
    const shown = {
      ...asking(question('p'), approval('q', 'lead')),
      batches: [{ id: 'b', label: 'a\u0000\ud800' }],
      failedItems: 2,
      parentId: 'parent',
      rollback: 'running',
      undoSteps: ['undoOne'],
      rollbackError: { code: 'x', message: 'No' },
    };
    const hidden = {
      wakeAt: timeIn(0),
      callbacks: [{ id: 'c' }],
      rollbackMode: 'ask',
      rollbackFrom: 'running',
      endsAs: 'failed',
      depth: 1,
      rootCommand: 'top',
    };
    await runs.insert(rowFor('a'), {});
    await runs.commit(rowFor('a'), { fields: { ...shown, ...hidden } });

    const record = await runs.readRecord('a');
    expect(await runs.find('a')).toMatchObject({ ...shown, ...hidden });
    expect(record).toMatchObject(shown);
    expect(Object.keys(record).filter((key) => key in hidden || key === 'laterPrompts')).toEqual([]);
    expect(await runs.listSummaries({ limit: 1 })).toMatchObject([
      { prompts: shown.prompts, parentId: 'parent', rootCommand: 'top' },
    ]);
  });

  test("the first prompt and the list are written apart, and prompts' waits follow them", async () => {
    const { runs } = await open();
    const [p, q, r] = ['p', 'q', 'r'].map(question);
    const row = waiting('a', { ...asking(p), waits: [waitFor(p, 'later'), timer], expiresAt: 'then' });
    const after = async (fields) => {
      await runs.commit(row, { fields });
      const { prompt, prompts, waits } = await runs.find('a');

      return [prompt, prompts, waits];
    };
    await runs.insert(row, {});

    expect(await after({ prompts: [p, q] })).toEqual([p, [p, q], [waitFor(p, 'later'), timer, waitFor(q, 'then')]]);
    expect(await after({ prompt: r })).toEqual([r, [r, q], [timer, waitFor(r, 'then'), waitFor(q, 'then')]]);
    expect(await after({ prompt: null, prompts: [] })).toEqual([null, [], [timer]]);
  });

  test('an approval is found wherever it is among the prompts', async () => {
    const { runs } = await open();
    const found = async (...roles) => {
      const viewer = { identity: 'user:bob', roles, barredCommands: [] };
      const inbox = await runs.findAwaitingApproval(viewer, 9);
      expect(idsOf(await runs.listRows({ viewer, limit: 9 }))).toBe(idsOf(inbox.toReversed()));

      return idsOf(inbox);
    };
    await Promise.all([
      runs.insert(waiting('a', asking(question('p'), approval('q', 'lead'), approval('r', 'cfo'))), {}),
      runs.insert(waiting('b', asking(approval('p', 'cfo'), approval('q', 'ops'))), {}),
      runs.insert(waiting('c', asking(question('p'), approval('q'))), {}),
      runs.insert(waiting('d', asking(question('p'), question('q'))), {}),
    ]);
    expect([await found('lead'), await found('cfo'), await found('ops'), await found('admin')]).toEqual([
      'a',
      'ab',
      'b',
      'abc',
    ]);

    await runs.commit(waiting('a'), { fields: { prompts: [question('p')] } });
    await runs.commit(waiting('b'), { fields: { prompt: approval('p', 'lead') } });
    expect([await found('lead'), await found('cfo'), await found('ops'), await found('admin')]).toEqual([
      'b',
      '',
      'b',
      'bc',
    ]);
  });

  test('only waiting runs with a prompt are counted as at one', async () => {
    const { runs } = await open();
    await runs.insert(waiting('a', asking(question('p'), question('q'))), {});
    await runs.insert(waiting('b', { waits: [timer] }), {});
    await runs.insert(rowFor('c'), {});

    expect(await runs.countAtPrompt()).toBe(1);
  });

  test('children are listed by their parent, and barred by the command at their root', async () => {
    const { runs } = await open();
    const createdBy = { type: 'user', id: 'bob', name: 'Bob' };
    await runs.insert(rowFor('a', { createdBy, parentId: 'p', rootCommand: 'barred' }), {});
    await runs.insert(
      rowFor('b', { createdBy, parentId: 'p', rootCommand: 'open', command: 'barred', status: 'failed' }),
      {},
    );
    await runs.insert(rowFor('c', { createdBy }), {});
    const list = async (query) => idsOf(await runs.listSummaries({ limit: 9, ...query }));

    expect([await list({ parentId: 'p' }), await list({ parentId: 'p', status: 'running' })]).toEqual(['ba', 'a']);
    expect(await list({ parentId: null })).toBe('c');
    expect(await list({ viewer: { identity: 'user:bob', roles: [], barredCommands: ['barred'] } })).toBe('cb');
  });

  test('a sleeping run is handed out once it is unheld and due, and again if it is declined', async () => {
    const { runs, queue, workers } = await open();
    const handed = [];
    let barred = ['other'];
    async function takeRun(id) {
      handed.push(id);

      return handed.length > 1 && runs.commit(await runs.find(id), { fields: { holder: 'taker' } });
    }
    await runs.insert(waiting('later', { wakeAt: timeIn(3_600_000) }), {});
    await runs.insert(waiting('never'), {});
    await runs.insert(waiting('held', { wakeAt: timeIn(-1000), holder: 'worker' }), {});
    await runs.insert(waiting('barred', { wakeAt: timeIn(-1000), command: 'other' }), {});
    await runs.insert(waiting('due', { wakeAt: timeIn(300) }), {});
    const consumer = await queue.consume({ schedules: [], saturatedCommands: () => barred, takeRun });
    onTestFinished(() => consumer.stop());
    await expect.poll(() => handed).toEqual(['due', 'due']);

    barred = [];
    await workers.remove('worker');
    await runs.commit(waiting('never'), { fields: { wakeAt: timeIn(0) } });
    await expect.poll(() => [...new Set(handed)].sort()).toEqual(['barred', 'due', 'held', 'never']);
  });

  test('a wake-up is noted with its commit, and found while its run waits unheld and is not due', async () => {
    const { runs } = await open();
    const parents = [
      waiting('a'),
      waiting('b', { wakeAt: timeIn(3_600_000) }),
      waiting('due', { wakeAt: timeIn(-1000) }),
      waiting('h', { holder: 'worker' }),
    ];
    const children = ['a', 'a', 'b', 'due', 'h', 'gone'].map((parentId, index) =>
      rowFor(`child${index}`, { parentId }),
    );
    const woken = async () => (await runs.findWoken(timeIn(0))).map(({ id }) => id).sort();
    for (const row of [...parents, ...children, waiting('spared')]) await runs.insert(row, {});

    await runs.commit({ ...children[0], epoch: 0 }, { fields: {}, wakes: 'spared' });
    const stored = await Promise.all(
      children.map((child) => runs.commit(child, { fields: {}, wakes: child.parentId })),
    );
    expect([stored.every(Boolean), await woken()]).toEqual([true, ['a', 'b']]);

    await runs.release('h', 1);
    await runs.clearWakeup('a');
    await runs.commit(parents[1], { fields: {}, journal: null });
    expect(await woken()).toEqual(['h']);

    await runs.remove(await runs.find('h'));
    await runs.insert(waiting('h'), {});
    expect(await woken()).toEqual([]);
  });

  test('a kept lock outlives its worker but not its run, and is replaced only by who knows its token', async () => {
    const { runs, locks, workers } = await open();
    const row = rowFor('a', { holder: null });
    const lock = { name: 'deploy', token: 'first', worker: 'worker', runId: 'a', keep: 'end' };
    const next = { ...lock, token: 'second', worker: 'other', keep: 'open' };
    await runs.insert(row, {});
    await locks.take(lock);
    await locks.take({ ...lock, name: 'unrelated', runId: 'b' });
    await workers.remove('worker');
    expect(await locks.find('deploy')).toEqual(lock);

    expect([await locks.replace(lock, next), await locks.replace(lock, { ...lock, token: 'third' })]).toEqual([
      true,
      false,
    ]);
    await runs.remove({ ...row, epoch: 0 });
    expect(await locks.find('deploy')).toEqual(next);

    await runs.remove(row);
    expect(await locks.findAll(['deploy', 'unrelated'])).toMatchObject([{ name: 'unrelated' }]);
  });

  test('a worker keeps the address that it listens at', async () => {
    const { workers } = await open();
    const worker = { id: 'worker', host: 'here', pid: 1, started: '', heartbeatAt: timeIn(0), takesRuns: true };
    await workers.save(worker);
    expect((await workers.find('worker')).url).toBeNull();

    await workers.save({ ...worker, url: 'http://127.0.0.1:1/base' });
    expect(await workers.list()).toMatchObject([{ url: 'http://127.0.0.1:1/base' }]);
  });
}
