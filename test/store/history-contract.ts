// What every store must do for the history's filters, and for readers of long logs.
import { expect, test } from 'vitest';
import { firstIdAt } from '../../src/base/ids.ts';

export function historyContract(open, rowFor) {
  const at = (day) => `2030-01-0${day}T00:00:00.000Z`;
  const onDay = (day, fields) =>
    rowFor(`${firstIdAt(Date.parse(at(day)))}000000${day}`, { startedAt: at(day), ...fields });
  const bob = { type: 'user', id: 'bob', name: 'Bob', roles: ['ops'] };

  test('filters narrow alone and together, and summaries list the same runs', async () => {
    const { runs } = await open();
    await runs.insert(onDay(1, { createdBy: bob, origin: 'terminal' }), {});
    await runs.insert(onDay(2, { status: 'failed' }), {});
    await runs.insert(onDay(3, { createdBy: bob, status: 'failed', command: 'other' }), {});
    const viewer = { identity: 'user:bob', roles: [], barredCommands: [] };

    for (const [query, days] of [
      [{ user: 'bob' }, '31'],
      [{ user: 'bo' }, ''],
      [{ origin: 'web' }, '32'],
      [{ since: at(2) }, '32'],
      [{ until: at(2) }, '1'],
      [{ since: at(2), until: at(3), status: 'failed' }, '2'],
      [{ until: at(4), before: onDay(3).id }, '21'],
      [{ user: 'Bob', origin: 'web', command: 'other', status: 'failed', search: 'ship' }, '3'],
      [{ viewer, search: 'ship', since: at(2) }, '3'],
    ]) {
      const page = { limit: 9, ...query };
      const found = [
        (await runs.listRecords(page, 1e6)).runs,
        await runs.listSummaries(page),
        await runs.listRows(page),
      ];

      expect(
        found.map((list) => list.map(({ id }) => id.at(-1)).join('')),
        JSON.stringify(query),
      ).toEqual([days, days, days]);
      expect(found[0]).toMatchObject(found[1].map(({ rootCommand, ...shown }) => shown));
    }
  });

  test('a page of records ends by number or by size, and rows come without state and result', async () => {
    const { runs } = await open();
    const large = 'x'.repeat(10_000);
    await runs.insert(rowFor('a'), {});
    await runs.insert(rowFor('b'), { steps: [{ name: 'one', startedAt: 'then', finishedAt: null, output: large }] });
    await runs.insert(rowFor('c', { result: large }), {});
    await runs.insert(rowFor('d', { context: { large } }), {});
    async function page(limit, size, before) {
      const found = await runs.listRecords({ limit, before }, size);

      return [found.runs.map(({ id }) => id).join(''), found.next];
    }

    expect([await page(4, 1e6), await page(3, 1e6), await page(9, 1), await page(9, 15_000)]).toEqual([
      ['dcba', null],
      ['dcb', 'b'],
      ['d', 'd'],
      ['dc', 'c'],
    ]);
    expect([await page(9, 5000, 'c'), await page(9, 1, 'b'), await page(9, 1, 'a')]).toEqual([
      ['b', 'b'],
      ['a', null],
      ['', null],
    ]);
    expect(JSON.stringify([await runs.listRows({ limit: 9 }), await runs.findHeldBy('worker')])).not.toContain(large);

    await runs.commit(rowFor('d'), { fields: { context: {}, result: 1 } });
    expect(await runs.readValues('d')).toEqual({ context: {}, result: 1 });
  });

  test('search finds an earlier failure, and who retried it', async () => {
    const { runs } = await open();
    const attempts = [{ error: { message: 'Disk full' }, retriedBy: { name: 'Grace' } }];
    await runs.insert(rowFor('a'), {});
    await runs.commit(rowFor('a'), { fields: { error: null, attempts } });

    for (const search of ['disk full', 'grace'])
      expect(await runs.listRows({ search, limit: 9 })).toMatchObject([{ id: 'a', attempts }]);
  });

  test('search ignores case in any script, takes no syntax, and follows a run as it changes', async () => {
    const { runs } = await open();
    const row = rowFor('a', { input: { city: 'ÜRÜMQI', note: 'say "hi" AND C:\\temp', key: 'hunter2' } });
    await runs.insert(row, {});
    const finds = async (...texts) =>
      Promise.all(texts.map(async (search) => (await runs.listSummaries({ search, limit: 9 })).length));

    expect(await finds('ürümqi', 'Ü', '"hi" and', 'c:\\t', 'hunter2')).toEqual([1, 1, 1, 1, 1]);
    expect(await finds('say OR x', 'hun*', '"""', 'a\u0000b', 'disk')).toEqual([0, 0, 0, 0, 0]);

    await runs.commit(row, { fields: { input: { key: '********' }, error: { code: 'x', message: 'Disk full' } } });
    expect(await finds('hunter2', 'disk')).toEqual([0, 1]);

    await runs.remove(row);
    await runs.insert(rowFor('b'), {});
    expect(await finds('disk')).toEqual([0]);
  });

  test('text that very many runs have is listed newest first too', async () => {
    const { runs } = await open();
    for (let number = 1000; number < 2010; number++) await runs.insert(rowFor(String(number)), {});

    const found = await runs.listSummaries({ search: 'ship', before: '2009', limit: 2 });
    expect(found.map(({ id }) => id)).toEqual(['2008', '2007']);
  });

  test('a tail skips earlier output, and keeps all else', async () => {
    const { runs } = await open();
    const text = { type: 'output', output: { kind: 'text', stream: 'stdout', spans: [{ text: 'x'.repeat(1000) }] } };
    const bodies = [text, { type: 'step' }, text, { type: 'output', output: { kind: 'download' } }, text, text, text];
    await runs.insert(rowFor('a'), { events: bodies.map((body, index) => ({ ...body, number: index + 1 })) });
    const tail = async (...rest) => (await runs.readTail('a', ...rest)).map(({ number }) => number).join('');

    expect([await tail(0, 9, 1500), await tail(0, 1, 1500), await tail(2, 2, 1500)]).toEqual(['2467', '2', '46']);
    expect([await tail(0, 9, 1e6), await tail(0, 9, 1), await tail(7, 9, 1)]).toEqual(['1234567', '247', '']);
  });
}
