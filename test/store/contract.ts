// What every store must do. `open` gives a new, empty one.
import { expect, test } from 'vitest';
import { newRun } from '../../src/run/model/transition.ts';
import { accessContract } from './access-contract.ts';
import { batchContract } from './batch-contract.ts';
import { historyContract } from './history-contract.ts';
import { itemContract } from './item-contract.ts';
import { waitContract } from './wait-contract.ts';
import { workContract } from './work-contract.ts';

const USER = { type: 'os', id: 'ada', name: 'Ada' };

export function rowFor(id, fields = {}) {
  const identity = { id, command: 'deploy', description: 'Ship it', origin: 'web', createdBy: USER };
  const start = { ...identity, holder: 'worker', idempotent: false, idempotencyKey: null };

  return { ...newRun(start, { now: Date.now(), expireAfter: 1000 }), ...fields };
}

const output = (number, text) => ({
  number,
  at: 'now',
  type: 'output',
  step: 'one',
  output: { kind: 'text', stream: 'stdout', spans: [{ text }] },
});
const step = (name, text) => ({ name, startedAt: 'then', finishedAt: null, output: text });
const wholeRow = async (runs, id) => ({ ...(await runs.find(id)), ...(await runs.readValues(id)) });
const idsOf = (rows) => rows.map(({ id }) => id);

export function storeContract(open) {
  test('a run comes back as it was stored', async () => {
    const { runs } = await open();
    const row = rowFor('a', { input: { text: 'é漢\u0000"', list: [1, null] }, result: 'null', idempotent: true });
    await runs.insert(row, {});

    expect(await wholeRow(runs, 'a')).toEqual(row);
    expect(await runs.find('b')).toBeUndefined();
  });

  test('a commit stores fields, events, steps and the journal together', async () => {
    const { runs } = await open();
    const row = rowFor('a');
    const answer = { number: 2, at: 'now', type: 'answer', step: 'one', answer: { name: 'size' } };
    await runs.insert(row, { journal: { number: 0, sealed: Buffer.of(1) } });

    const change = {
      fields: { status: 'waiting', lastEvent: 2 },
      events: [output(1, 'hi'), answer],
      steps: [step('one', 'hi')],
    };
    expect(await runs.commit(row, { ...change, journal: { number: 1, sealed: Buffer.of(2) } })).toBe(true);

    expect(await runs.readRecord('a')).toMatchObject({
      status: 'waiting',
      stepOutputs: { one: 'hi' },
      answers: [{ name: 'size' }],
    });
    expect(await runs.readRecord('a')).not.toHaveProperty('holder');
    expect(await runs.readEvents('a', 1, 10)).toEqual([answer]);
    expect((await runs.readJournal('a')).map((page) => page[0])).toEqual([1, 2]);
  });

  test('a commit that fails midway stores nothing', async () => {
    const { runs } = await open();
    const row = rowFor('a');
    await runs.insert(row, {});

    const twice = { fields: { status: 'completed' }, events: [output(1, 'a'), output(1, 'b')] };
    await expect(runs.commit(row, twice)).rejects.toMatchObject({ code: 'store_failed' });

    expect([(await runs.find('a')).status, await runs.readEvents('a', 0, 10)]).toEqual(['running', []]);
  });

  test.each([{ epoch: 0 }, { lastEvent: 5 }])('a writer that knows %j is refused', async (stale) => {
    const { runs } = await open();
    const row = rowFor('a');
    await runs.insert(row, {});

    expect(await runs.commit({ ...row, ...stale }, { fields: { status: 'failed' }, events: [output(1, 'a')] })).toBe(
      false,
    );
    expect(await runs.remove({ ...row, ...stale })).toBe(false);
    expect([await wholeRow(runs, 'a'), await runs.readEvents('a', 0, 10)]).toEqual([row, []]);
  });

  test('an idempotency key is taken once', async () => {
    const { runs } = await open();
    const inserted = await Promise.all(['a', 'b'].map((id) => runs.insert(rowFor(id, { idempotencyKey: 'key' }), {})));

    expect(inserted.filter(Boolean)).toHaveLength(1);
    expect(idsOf(await runs.listRows({ limit: 10 }))).toEqual([(await runs.findByIdempotencyKey('key')).id]);
  });

  test('lists are newest first, filtered and paged, and search text is only text', async () => {
    const { runs } = await open();
    await runs.insert(rowFor('a', { input: { note: '100% Done' } }), {});
    await runs.insert(rowFor('b', { status: 'failed', error: { code: 'x', message: 'Disk full' } }), {});
    await runs.insert(rowFor('c', { command: 'other' }), {});
    const list = async (query) => idsOf(await runs.listRows({ limit: 10, ...query })).join('');

    expect([await list({}), await list({ limit: 1 }), await list({ before: 'c' })]).toEqual(['cba', 'c', 'ba']);
    expect([await list({ status: 'running' }), await list({ command: 'deploy', status: 'running' })]).toEqual([
      'ca',
      'a',
    ]);
    expect([await list({ search: 'disk' }), await list({ search: '%' }), await list({ search: "' OR 1 --" })]).toEqual([
      'b',
      'a',
      '',
    ]);
  });

  test('removing a run removes all its parts', async () => {
    const { runs } = await open();
    const row = rowFor('a');
    await runs.insert(row, {
      events: [output(1, 'a')],
      steps: [step('one', 'a')],
      journal: { number: 0, sealed: Buffer.of(1) },
    });

    expect(await runs.remove(row)).toBe(true);
    expect([await runs.readEvents('a', 0, 10), await runs.readJournal('a'), await runs.findStep('a', 'one')]).toEqual([
      [],
      [],
      undefined,
    ]);
  });

  test('removing a worker frees its runs and locks, and fences it out', async () => {
    const { runs, workers, locks } = await open();
    const row = rowFor('a');
    const lock = { name: 'deploy', token: 'first', worker: 'worker', runId: 'a', keep: null };
    await workers.save({ id: 'worker', host: 'here', pid: 1, started: '', heartbeatAt: 'now', takesRuns: false });
    await runs.insert(row, {});
    expect([await locks.take(lock), await locks.take({ ...lock, token: 'second' })]).toEqual([true, false]);
    await locks.release({ ...lock, token: 'second' });
    expect([await locks.find('deploy'), await runs.findRecoverable('now')]).toEqual([lock, []]);

    await workers.remove('worker');

    expect([await locks.find('deploy'), await workers.list(), idsOf(await runs.findRecoverable('now'))]).toEqual([
      undefined,
      [],
      ['a'],
    ]);
    expect(await runs.commit(row, { fields: { status: 'completed' } })).toBe(false);
  });

  test('a message is handed out once, to its worker', async () => {
    const { messages } = await open();
    await messages.post({ id: 'm', worker: 'one', sealed: Buffer.of(1) });

    expect([
      await messages.collect('two'),
      idsOf(await messages.collect('one')),
      await messages.collect('one'),
    ]).toEqual([[], ['m'], []]);
    expect(await messages.findReply('m')).toBeUndefined();
    await messages.reply('m', Buffer.of(2));
    expect([...(await messages.findReply('m'))]).toEqual([2]);
  });

  test('a record leaves out the roles and the stack trace that its row keeps', async () => {
    const { runs } = await open();
    const row = rowFor('a', { createdBy: { ...USER, roles: ['ops'] }, stack: 'Error: at here' });
    await runs.insert(row, {});

    expect(await wholeRow(runs, 'a')).toEqual(row);
    expect((await runs.readRecord('a')).createdBy).toEqual(USER);
    expect(await runs.readRecord('a')).not.toHaveProperty('stack');
  });

  test('a viewer is listed the runs that they started, have decided or are asked to approve', async () => {
    const { runs } = await open();
    const bob = { type: 'user', id: 'bob', name: 'Bob' };
    const asking = (...roles) => ({ status: 'waiting', prompt: { id: 'p', kind: 'approval', label: 'Go?', roles } });
    const answer = (kind) => ({ number: 1, at: 'now', type: 'answer', step: 'one', answer: { kind, by: bob } });
    await runs.insert(rowFor('a', { createdBy: bob, ...asking('lead') }), {});
    await runs.insert(rowFor('b', { createdBy: { type: 'token', id: 't', name: 'ci', owner: 'bob' } }), {});
    await runs.insert(rowFor('c', { createdBy: bob, command: 'barred' }), {});
    await runs.insert(rowFor('d', { createdBy: { ...bob, type: 'oidc' } }), { events: [answer('confirm')] });
    await runs.insert(rowFor('e', { command: 'barred' }), { events: [answer('approval')] });
    await runs.insert(rowFor('f', asking('cfo', 'lead')), {});
    await runs.insert(rowFor('g', asking('cfo')), {});
    await runs.insert(rowFor('h', asking('lead')), {});
    const viewer = { identity: 'user:bob', roles: ['lead'], barredCommands: ['barred'] };
    const list = async (query) => idsOf(await runs.listRows({ limit: 10, viewer, ...query })).join('');
    const inbox = async (roles) => idsOf(await runs.findAwaitingApproval({ ...viewer, roles }, 10)).join('');

    expect([await list({}), await list({ before: 'f', limit: 2 }), await list({ status: 'running' })]).toEqual([
      'hfeba',
      'eb',
      'eb',
    ]);
    expect([await inbox(['lead']), await inbox([]), await inbox(['admin'])]).toEqual(['fh', '', 'fgh']);
    expect([await runs.hasDecided('e', 'user:bob'), await runs.hasDecided('d', 'user:bob')]).toEqual([true, false]);

    await runs.commit(rowFor('f'), { fields: { prompt: null } });
    expect([await list({}), await inbox(['lead'])]).toEqual(['heba', 'h']);
  });

  test('a delivery is stored only with its change, outlives its run, and is claimed by one at a time', async () => {
    const { runs, outbox } = await open();
    const row = rowFor('a');
    const delivery = (id) => ({ id, receiver: 'crm', body: '{}', attempts: 0, dueAt: '1' });
    await runs.insert(row, {});
    await runs.commit({ ...row, epoch: 0 }, { fields: {}, deliveries: [delivery('refused')] });
    await runs.commit(row, { fields: {}, deliveries: [delivery('z'), delivery('y')] });
    await runs.remove(row);

    expect([await outbox.claim('other', '2', '5'), await outbox.claim('crm', '0', '5')]).toEqual([
      undefined,
      undefined,
    ]);
    const claimed = await Promise.all([1, 2, 3].map(() => outbox.claim('crm', '2', '5')));
    expect(idsOf(claimed.filter(Boolean)).sort()).toEqual(['y', 'z']);

    await outbox.remove('y');
    await outbox.postpone('z', '7');
    expect(await outbox.claim('crm', '6', '8')).toBeUndefined();
    expect(await outbox.claim('crm', '7', '8')).toEqual({ ...delivery('z'), attempts: 2, dueAt: '8' });
    await outbox.prune('9');
    expect(await outbox.claim('crm', '9', '9')).toBeUndefined();
  });

  batchContract(open, rowFor);
  historyContract(open, rowFor);
  workContract(open, rowFor);
  waitContract(open, rowFor);
  itemContract(open, rowFor);
  accessContract(open);
}
