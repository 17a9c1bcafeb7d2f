import { expect, test } from 'vitest';
import { createProject } from '../support/project.ts';

const filesWith = (graceTime) => ({
  'cuecard.config.js': `export default { runs: { graceTime: ${graceTime} }, web: { commands: ['*'] } };`,
  'commands/work.js': `import fs from 'node:fs';
    import { setTimeout as sleep } from 'node:timers/promises';
    import { FlowCommand, text } from 'cuecard';
    export default class extends FlowCommand({ signature: '{how}' }) {
      promptFlowSteps() { return ['first', 'second']; }
      async first() {
        const how = this.argument('how');
        if (how === 'waits') await text('Name');
        while (!fs.existsSync('go')) await sleep(20);
        if (how === 'asks') await text('Name');
        fs.appendFileSync('log', 'first ');
      }
      second() { fs.appendFileSync('log', 'second '); }
    }`,
});

const start = async (server, how) => (await server.request('POST', '/runs', { command: 'work', input: { how } })).body;

test('on SIGTERM the server takes no run, lets steps finish, and leaves the rest to the next server', async () => {
  const project = createProject(filesWith(60_000));
  const server = await project.serve();
  const waits = await server.begin('work', { how: 'waits' });
  const [works, asks] = [await start(server, 'works'), await start(server, 'asks')];

  server.child.kill('SIGTERM');
  await expect
    .poll(async () => (await server.submit({ ...waits, prompt: { id: waits.prompt.id } }, {})).status)
    .toBe(503);
  expect((await start(server, 'works')).error.code).toBe('holder_busy');
  expect((await server.request('GET', `/runs/${works.id}`)).body.status).toBe('running');

  project.write('go', '');
  expect((await server.finished).code).toBe(0);
  expect(project.read('log')).toBe('first ');
  expect((await project.runs()).map(({ id, status }) => [id, status]).sort()).toEqual(
    [
      [waits.id, 'waiting'],
      [works.id, 'queued'],
      [asks.id, 'waiting'],
    ].sort(),
  );

  const next = await project.serve();
  expect((await next.settled(works.id)).status).toBe('completed');
  expect(project.read('log')).toBe('first second ');
  expect((await next.answer(waits, 'Ada')).status).toBe('completed');
});

test('a step that outlasts the grace time is interrupted', async () => {
  const project = createProject(filesWith(100));
  const server = await project.serve();
  await start(server, 'works');

  expect(await server.kill('SIGTERM')).toEqual([0, null]);
  expect(await project.runs()).toMatchObject([{ status: 'interrupted', failedAtStep: 'first' }]);
});
