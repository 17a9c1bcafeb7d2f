// What a retry does with an approval that was rejected.
import { expect, test } from 'vitest';
import { approval, CommandError, text } from '../../src/index.ts';
import { handleOf } from '../../src/main/application.ts';
import { createApp, flow } from '../support/app.ts';

const BO = { type: 'user', id: 'bo', name: 'Bo', roles: ['admin'] };

async function decide(app, id, approved) {
  const runs = await (await handleOf(app).runtime()).runs();
  await runs.resolve(id, (await runs.get(id)).prompt.id, { approved }, { user: BO, origin: 'web' });

  return runs.settled(id, () => false);
}

async function rejected(steps, definition = {}) {
  const app = createApp([flow({ signature: 'refund', ...definition }, steps)]);
  const { runId } = await app.execute('refund');

  return { app, id: runId, run: await decide(app, runId, false) };
}

async function requireApproval() {
  if (!(await approval('Refund')).approved) throw new CommandError('Rejected.');
}

test("a person's retry asks again, and the record keeps both decisions", async () => {
  let tickets = 0;
  const { app, id } = await rejected({
    async refund() {
      await this.once('ticket', () => ++tickets);
      await requireApproval();
    },
  });

  expect((await app.retry(id)).errorOutput).toContain('waits for approval');
  const { status, answers } = await decide(app, id, true);

  expect([status, tickets]).toEqual(['completed', 1]);
  expect(answers.map(({ summary }) => summary)).toEqual(['Rejected', 'Approved']);
});

test('it asks again inside a called command, and past a question about the rejection', async () => {
  const app = createApp([
    flow('outer', {
      delegate() {
        return this.call('inner');
      },
    }),
    flow('inner', {
      async ask() {
        if (!(await approval('Refund')).approved) throw new CommandError(await text('Excuse'));
      },
    }),
  ]);
  const { runId } = await app.execute('outer --answer excuse=Sorry');
  expect((await decide(app, runId, false)).status).toBe('failed');

  await app.retry(runId);
  expect((await decide(app, runId, true)).status).toBe('completed');
});

test('an automatic retry does not ask again', async () => {
  const { app, id } = await rejected(
    {
      async refund() {
        if (!(await approval('Refund')).approved) throw new Error('Rejected.');
      },
    },
    { idempotent: true, retry: { attempts: 3, delay: 1 } },
  );

  expect(await app.record(id)).toMatchObject({ status: 'failed', answers: [{ summary: 'Rejected' }] });
  expect((await app.retry(id)).errorOutput).toContain('waits for approval');
});

test('a rejection that the run has acted on stands, so a retry does not take both ways', async () => {
  const done = [];
  const { app, id } = await rejected({
    async refund() {
      const way = (await approval('Refund')).approved ? 'refund' : 'voucher';
      await this.once(way, () => done.push(way));
      if (done.push('mail') === 2) throw new Error('No line');
    },
  });

  expect([(await app.retry(id)).exitCode, done]).toEqual([0, ['voucher', 'mail', 'mail']]);
});

test('so does one in a step that has finished', async () => {
  let tries = 0;
  const { app, id } = await rejected({
    ask: () => approval('Refund'),
    mail() {
      if (++tries === 1) throw new Error('No line');
    },
  });

  expect((await app.retry(id)).exitCode).toBe(0);
});
