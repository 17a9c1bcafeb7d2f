// Requests that wait for a run to reach its next prompt, or its end.
import fs from 'node:fs';
import path from 'node:path';
import { expect, test } from 'vitest';
import { describeOnBoth } from '../support/databases.ts';
import { effectsOf, flowFile } from '../support/flow-file.ts';
import { createProject } from '../support/project.ts';
import { addToken, withToken } from './people.ts';

const FILES = {
  'cuecard.config.js': "export default { web: { commands: ['*'] } };",
  'commands/ask.js': flowFile(
    {},
    `async one() { await text('First'); effect('answered'); await held(); },
     async two() { return text('Second'); }`,
  ),
};

const answer = (server, { id, prompt }, wait) =>
  server.request('POST', `/runs/${id}/answers?wait=${wait}`, { promptId: prompt.id, value: 'yes' });

describeOnBoth('waiting', ({ env }) => {
  test.each(['holder', 'another server'])('an answer with ?wait= gets the next prompt from the %s', async (from) => {
    const project = createProject(FILES, env());
    const holder = await project.serve();
    const server = from === 'holder' ? holder : await project.serve(0, ['--no-work']);

    const { body: second } = await answer(server, await holder.begin('ask'), 20);
    expect(second).toMatchObject({ status: 'waiting', prompt: { label: 'Second' }, answers: [{ value: 'yes' }] });
    expect((await answer(server, second, 20)).body).toMatchObject({ status: 'completed', result: 'yes' });
  });
});

test('a wrong wait stores no answer, and one that runs out gives the run as it stands', async () => {
  const server = await createProject({ ...FILES, hold: '' }).serve();
  const run = await server.begin('ask');

  expect((await answer(server, run, 'long')).body.error.code).toBe('request_invalid');
  expect((await answer(server, run, 0.05)).body).toMatchObject({ status: 'running', answers: [{ value: 'yes' }] });
});

test('someone whose token is revoked while they wait is not shown the run', async () => {
  const project = createProject({ ...FILES, hold: '' });
  const token = await addToken(project, 'robot');
  const robot = withToken(await project.serve(), token);
  const { id, prompt } = await robot.begin('ask');

  const waiting = robot.request('POST', `/api/runs/${id}/answers?wait=60`, { promptId: prompt.id, value: 'yes' });
  await expect.poll(() => effectsOf(project)).toEqual(['answered']);
  expect((await project.run(['web:tokens:revoke', 'robot'])).code).toBe(0);
  fs.rmSync(path.join(project.dir, 'hold'));

  expect((await waiting).status).toBe(401);
});
