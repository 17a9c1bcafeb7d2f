// What every store must do to hand out work, and to keep files and order.
import fs from 'node:fs';
import { expect, onTestFinished, test } from 'vitest';
import { timeIn } from '../../src/base/clock.ts';

export function workContract(open, rowFor) {
  const queued = (id, fields = {}) => rowFor(id, { status: 'queued', holder: null, dueAt: timeIn(-1000), ...fields });

  /** A taker that claims what it is handed. */
  async function consume(store, overrides = {}) {
    const taken = [];
    const claim = async (id) => {
      const row = await store.runs.find(id);
      const fields = { holder: 'taker', epoch: row.epoch + 1 };
      if (row.status === 'queued' && !row.holder && (await store.runs.commit(row, { fields }))) taken.push(id);

      return true;
    };
    const consumer = await store.queue.consume({
      schedules: [],
      saturatedCommands: () => [],
      takeRun: claim,
      ...overrides,
    });
    onTestFinished(() => consumer.stop());

    return { taken, claim, sorted: () => taken.toSorted() };
  }

  test('a run is handed out once it is queued, unheld and due, and its command is not barred', async () => {
    const store = await open();
    let barred = ['other'];
    await store.runs.insert(queued('later', { dueAt: timeIn(3_600_000) }), {});
    await store.runs.insert(queued('barred', { command: 'other' }), {});
    await store.runs.insert(queued('held', { holder: 'worker' }), {});
    await store.runs.insert(rowFor('refused'), {});
    await store.runs.commit({ ...rowFor('refused'), epoch: 0 }, { fields: queued('refused') });
    await store.runs.insert(queued('due', { dueAt: timeIn(300) }), {});
    const { sorted } = await consume(store, { saturatedCommands: () => barred });
    await expect.poll(sorted).toEqual(['due']);

    barred = [];
    await store.workers.remove('worker');
    await expect.poll(sorted).toEqual(['barred', 'due', 'held']);
  });

  test('a run that a taker declines, or fails on, is handed out again', async () => {
    const store = await open();
    const tries = [async () => false, () => Promise.reject(new Error('Not now'))];
    const { taken, claim } = await consume(store, { takeRun: (id) => (tries.shift() ?? claim)(id) });
    await store.runs.insert(queued('a'), {});

    await expect.poll(() => taken).toEqual(['a']);
    expect(tries).toEqual([]);
  });

  test('a schedule ticks for those who know it, moves on once, and keeps its tick until its timing changes', async () => {
    const store = await open();
    const { schedules } = store;
    const row = { name: 'nightly', cron: '0 3 * * *', timeZone: 'UTC', nextAt: timeIn(-1000), skipped: null };
    const moved = { nextAt: timeIn(3_600_000), skipped: { at: row.nextAt, reason: 'overlap', message: null } };
    const ticks = new Set();
    await schedules.declare({ ...row, name: 'unknown' });
    await schedules.declare(row);

    await consume(store, {
      schedules: ['nightly'],
      async tick(name) {
        await schedules.advance(name, row.nextAt, moved);
        ticks.add(name);
      },
    });
    await expect.poll(() => [...ticks]).toEqual(['nightly']);
    await schedules.advance('nightly', row.nextAt, { nextAt: null, skipped: null });
    await schedules.declare({ ...row, nextAt: timeIn(9e6) });
    expect(await schedules.find('nightly')).toEqual({ ...row, ...moved });

    const changed = { ...row, timeZone: 'Asia/Tokyo', nextAt: timeIn(9e6) };
    await schedules.declare(changed);
    expect(await schedules.list()).toEqual([
      { ...changed, skipped: moved.skipped },
      { ...row, name: 'unknown' },
    ]);
  });

  test('commits that nobody waits for are stored in their order, with any text', async () => {
    const { runs } = await open();
    const row = rowFor('a');
    const step = (name, output) => ({ name, startedAt: 'then', finishedAt: null, output });
    await runs.insert(row, {});

    const stored = await Promise.all(
      Array.from({ length: 30 }, (_, number) =>
        runs.commit(
          { ...row, lastEvent: number },
          {
            fields: { lastEvent: number + 1 },
            events: [{ number: number + 1, type: 'step' }],
            steps: [step(`step ${29 - number}`, 'a\u0000"{\\,}😀')],
          },
        ),
      ),
    );
    expect(stored).toEqual(Array(30).fill(true));

    await runs.commit(
      { ...row, lastEvent: 30 },
      { fields: {}, steps: [step('step 28', 'again')], lastStep: 'step 28' },
    );
    expect(Object.entries((await runs.readRecord('a')).stepOutputs)).toEqual([
      ['step 29', 'a\u0000"{\\,}😀'],
      ['step 28', 'again'],
    ]);
    expect([(await runs.readEvents('a', 28.5, 9)).length, await runs.readEvents('a', 1e15, 9)]).toEqual([2, []]);
  });

  test('a redaction rewrites the events and steps that hold a secret', async () => {
    const { runs } = await open();
    const events = ['say "pw"', 'other'].map((label, index) => ({ number: index + 1, type: 'prompt', label }));
    await runs.insert(rowFor('a'), {
      events,
      steps: [{ name: 'one', startedAt: '', finishedAt: null, output: 'a "pw"' }],
    });

    await runs.redact('a', {
      traces: ['none', 'pw'],
      event: (event) => ({ ...event, label: 'masked' }),
      text: () => 'masked',
    });

    expect((await runs.readEvents('a', 0, 9)).map(({ label }) => label)).toEqual(['masked', 'other']);
    expect((await runs.findStep('a', 'one')).output).toBe('masked');
  });

  test('a file comes back whole, an upload under its name, and one that breaks off leaves nothing', async () => {
    const { runs, files } = await open();
    const bytes = Buffer.from(Array.from({ length: 700_000 }, (_, index) => index % 251));
    const file = { id: `file${process.pid}`, runId: 'a', promptId: 'p', name: 'list ü.csv', size: bytes.length };
    async function* chunks(failure) {
      yield bytes;
      if (failure) throw failure;
    }
    await runs.insert(rowFor('a'), {});
    onTestFinished(() => files.dropCopies('a'));

    await files.add(file, chunks());
    await expect(files.add({ ...file, id: 'broken' }, chunks(new Error('Cut off')))).rejects.toThrow('Cut off');

    expect([await files.list('a'), await files.find('b', file.id), await files.countFor('a', 'p')]).toEqual([
      [file],
      undefined,
      1,
    ]);
    const path = await files.fetch(await files.find('a', file.id));
    expect([path.endsWith('/list ü.csv'), fs.readFileSync(path).equals(bytes)]).toEqual([true, true]);
  });
}
