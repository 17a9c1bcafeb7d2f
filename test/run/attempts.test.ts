import { expect, test } from 'vitest';
import { text } from '../../src/index.ts';
import { handleOf } from '../../src/main/application.ts';
import { createApp, flow } from '../support/app.ts';

test('the refusal of a last attempt comes only once the prompt is stored as closed', async () => {
  const app = createApp([flow('pin', { ask: () => text({ label: 'Pin', validate: 'min:4', attempts: 2 }) })]);
  const { runId } = await app.execute('pin');
  const runs = await (await handleOf(app).runtime()).runs();
  const { prompt } = await runs.get(runId);
  const attendance = { user: { type: 'test', id: '1', name: 'Ada' }, origin: 'web' };

  expect(await runs.resolve(runId, prompt.id, '1', attendance)).toMatchObject({ accepted: false });
  expect((await runs.get(runId)).prompt).toEqual(prompt);
  expect(await runs.resolve(runId, prompt.id, '2', attendance)).toMatchObject({ accepted: false });
  expect((await runs.get(runId)).prompt).toBe(null);
});
