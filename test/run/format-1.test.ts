// A journal that the first release wrote, with each changed field whole. It never changes.

import { expect, test } from 'vitest';
import { openSqlite } from '../../scripts/sqlite.js';
import { confirm } from '../../src/index.ts';
import { handleOf } from '../../src/main/application.ts';
import { pagePlace } from '../../src/run/model/store.ts';
import { createApp, flow } from '../support/app.ts';
import entries from './format-1-journal.json' with { type: 'json' };

async function waitingRun() {
  const ran = [];
  const steps = {
    async fill() {
      try {
        for (const item of this.items) {
          const tags = await this.once('open', () => {
            ran.push('open');
            this.total += 5;
            return item.tags.add('open');
          });
          tags.add(item.name);
        }
        await confirm({ label: 'Pay?', hint: '10 EUR' });
        await this.once('fee', () => this.total++);
        await confirm('Done?');

        return { ...this };
      } finally {
        ran.push('finally');
      }
    },
  };
  const state = () => ({ items: ['a', 'b'].map((name) => ({ name, tags: new Set() })), total: 0 });
  const app = createApp([flow('order', steps, state)]);
  const { runId } = await app.execute('order');

  const { cipher } = await (await handleOf(app).runtime()).runs();
  const database = openSqlite(app.database);
  database.prepare('DELETE FROM journal').run();
  database.prepare('INSERT INTO journal VALUES (?, 0, ?)').run(runId, cipher.seal(entries, pagePlace(runId, 0)));
  database.close();
  ran.length = 0;

  return { app, runId, ran };
}

test('its changes to the state are replayed, also together with newer ones', async () => {
  const { app, runId, ran } = await waitingRun();
  await app.resume(runId, { pay: true });

  expect((await app.resume(runId, { done: true })).result).toEqual({
    items: ['a', 'b'].map((name) => ({ name, tags: new Set(['open', name]) })),
    total: 11,
  });
  expect(ran).toEqual(['finally']);
});

test('its run is cancelled without a replay', async () => {
  const { app, runId, ran } = await waitingRun();

  expect((await app.execute(['runs:cancel', runId])).result).toMatchObject({ error: { message: 'Cancelled.' } });
  expect(ran).toEqual([]);
});
