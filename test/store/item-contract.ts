// What every store must do with the items of batches.
import { expect, test } from 'vitest';

export function itemFor(number, fields = {}) {
  const shown = { number, key: `key ${number}`, status: 'done', attempts: 1, message: null, runId: null };

  return { ...shown, batch: 'b', digest: String(number).padStart(22, 'd'), round: 0, ...fields };
}

const itemsUpTo = (count, fieldsOf = () => ({})) =>
  Array.from({ length: count }, (_, index) => itemFor(index + 1, fieldsOf(index + 1)));

export function itemContract(open, rowFor) {
  test('items are added and replaced with their run, with any text, and not by a stale writer', async () => {
    const { runs, items } = await open();
    const row = rowFor('a');
    const odd = 'a\u0000"{\\,}\ud800😀';
    const failed = itemFor(2, { key: odd, status: 'failed', attempts: 3, round: 1, message: odd, runId: 'child' });
    await runs.insert(row, { items: [itemFor(1, { message: '' }), itemFor(2, { status: 'running' })] });

    await runs.commit(row, { fields: {}, items: [failed] });
    await runs.commit({ ...row, epoch: 0 }, { fields: {}, items: [itemFor(1, { status: 'failed' }), itemFor(3)] });

    expect(await items.list('a', 'b', { limit: 9 })).toEqual([itemFor(1, { message: '' }), failed]);
    expect(await items.find('a', 'b', [failed.digest, failed.digest, itemFor(3).digest])).toEqual([failed]);
    expect(await items.list('a', 'b', { statuses: ['running'], limit: 9 })).toEqual([]);
  });

  test('items belong to their batch and run, also when runs write together, and are removed with it', async () => {
    const { runs, items } = await open();
    const rows = ['a', 'b', 'c'].map((id) => rowFor(id));
    const own = (key) => [itemFor(1, { key }), itemFor(2, { key }), itemFor(1, { batch: 'other' })];
    await Promise.all(rows.map((row) => runs.insert(row, {})));
    await Promise.all(rows.map((row) => runs.commit(row, { fields: {}, items: own(row.id) })));
    await runs.remove(rows[0]);

    expect(await items.find('b', 'b', [itemFor(1).digest])).toEqual([itemFor(1, { key: 'b' })]);
    expect(await items.list('c', 'b', { statuses: ['done'], limit: 9 })).toEqual(own('c').slice(0, 2));
    expect([
      await items.lastNumber('b', 'b'),
      await items.lastNumber('b', 'other'),
      await items.lastNumber('b', 'no\u0000ne'),
      await items.lastNumber('a', 'b'),
    ]).toEqual([2, 1, 0, 0]);
  });

  test('items are listed by number, filtered and paged', async () => {
    const { runs, items } = await open();
    const statuses = ['done', 'failed', 'pending'];
    await runs.insert(rowFor('a'), { items: itemsUpTo(12, (number) => ({ status: statuses[number % 3] })).reverse() });
    const list = async (query) => (await items.list('a', 'b', { limit: 3, ...query })).map(({ number }) => number);

    expect([await list({}), await list({ after: 9.5 }), await list({ after: 1e15 })]).toEqual([
      [1, 2, 3],
      [10, 11, 12],
      [],
    ]);
    expect(await list({ statuses: ['failed'], after: 1 })).toEqual([4, 7, 10]);
    expect(await list({ statuses: ['done', 'failed', 'done'], after: 3 })).toEqual([4, 6, 7]);
    expect(await list({ statuses: [] })).toEqual([]);
  });

  test("a redaction rewrites the keys and messages of all of a run's items that hold a secret", async () => {
    const { runs, items } = await open();
    const mixed = (secret) => [
      ...itemsUpTo(2100, (number) => (number % 4 === 0 ? { message: `"${secret}"` } : {})),
      itemFor(1, { batch: 'c', key: `a ${secret}` }),
    ];
    const all = async (id) => [
      ...(await items.list(id, 'b', { limit: 3000 })),
      ...(await items.list(id, 'c', { limit: 9 })),
    ];
    for (const id of ['a', 'other']) await runs.insert(rowFor(id), { items: mixed('pw') });

    await runs.redact('a', {
      traces: ['none', 'pw'],
      event: (event) => event,
      text: (text) => text.replace('pw', '*'),
    });

    expect([await all('a'), await all('other')]).toEqual([mixed('*'), mixed('pw')]);
  });
}
