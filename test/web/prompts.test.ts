import { createHash } from 'node:crypto';
import fs from 'node:fs';
import { expect, test } from 'vitest';
import { createProject } from '../support/project.ts';
import { send } from './support.ts';

const handler = (body) => `
  import fs from 'node:fs';
  import * as cue from 'cuecard';

  export default cue.defineCommand({ async handle(io) { ${body} } });`;

const FILES = {
  'secret.csv': 'on the server',
  'commands/find.js': handler(`
    const key = io.conceal('tiger-42');
    const options = (query) => {
      if (query === 'fail') throw new Error('No access for ' + key);
      return query === 'ada' ? [{ value: 7, label: 'Ada' }, { value: 8, label: 'Adam', disabled: true }, key] : Array.from({ length: 500 }, (_, index) => 'item ' + index);
    };
    return [await cue.search({ label: 'Owner', options }), (await cue.multisearch({ label: 'Team', options })).map((value) => value === key)];`),
  'commands/import.js': handler(`
    const file = await cue.file({ label: 'Data', accept: '.csv', maxSize: '1KB' });
    await cue.text('Go');
    return { ...file, content: fs.readFileSync(file.path, 'utf8') };`),
  'commands/export.js': handler(`
    async function* content() { for (let line = 0; line < 50000; line++) yield 'tiger-42,' + line + '\\n'; }
    await cue.download({ name: 'März "1".html', content: content() });
    await cue.text('Go');`),
  'commands/connect.js': handler(`
    return cue.form({ label: 'Connect', fields: {
      port: { kind: 'number', label: 'Port', max: 99 },
      zone: ({ port }) => port && ({ kind: 'search', label: 'Zone', options: (query) => [query + port] }),
    } });`),
};

async function open() {
  const project = createProject(FILES);
  const bearer = { authorization: `Bearer ${project.env.CUECARD_TOKEN}`, connection: 'keep-alive' };
  const upload = async (server, run, name, body, headers = {}) => {
    const path = `/api/runs/${run.id}/uploads?${new URLSearchParams({ promptId: run.prompt.id, name })}`;
    const { status, text } = await send(server, 'POST', path, { ...bearer, ...headers }, body);
    return { status, ...JSON.parse(text) };
  };

  return { project, server: await project.serve(), bearer, upload };
}

test('a search reaches its run in any process, and takes only what it offers', async () => {
  const { project, server: first } = await open();
  const run = await first.begin('find');
  const second = await project.serve();
  const search = (query) => second.request('GET', `/runs/${run.id}/options?promptId=${run.prompt.id}&q=${query}`);
  const answer = (body) => second.request('POST', `/runs/${run.id}/answers`, { promptId: run.prompt.id, ...body });

  expect((await search('')).body.options).toHaveLength(100);
  await first.kill();
  expect((await search('ada')).body.options.map(({ label }) => label)).toEqual(['Ada', 'Adam', '********']);
  expect(await search('fail')).toMatchObject({
    status: 502,
    body: { error: { message: 'The search failed: No access for ********' } },
  });

  for (const body of [
    { value: 7 },
    { value: 8, query: 'ada' },
    { value: 9, query: 'ada' },
    { value: 7, query: 'fail' },
    { value: [7] },
  ]) {
    expect((await answer(body)).status, JSON.stringify(body)).toBe(422);
  }
  expect((await answer({ value: 7, query: 'ada' })).status).toBe(200);
  expect((await search('ada')).status).toBe(409);

  const next = await second.settled(run.id);
  const { options } = (await second.request('GET', `/runs/${run.id}/options?promptId=${next.prompt.id}&q=ada`)).body;
  expect((await second.answer(next, [{ value: options[2].value, query: 'ada' }, 'item 499'])).result).toEqual([
    7,
    [true, false],
  ]);
});

test('a file is only ever an upload to that prompt, within its limits, and goes with the run', async () => {
  const { project, server, upload } = await open();
  const [run, other] = [await server.begin('import'), await server.begin('import')];
  const foreign = await upload(server, other, 'a.csv', 'theirs');

  for (const value of [
    `${project.dir}/secret.csv`,
    'secret.csv',
    foreign.id,
    { name: 'a.csv', size: 1, path: 'secret.csv' },
  ]) {
    expect((await server.submit(run, value)).status).toBe(422);
  }
  expect((await upload(server, run, 'a.exe', 'x')).status).toBe(422);
  expect((await upload(server, run, 'a.csv', 'x'.repeat(1025))).status).toBe(413);
  expect((await upload(server, run, 'a.csv', 'x'.repeat(1025), { 'transfer-encoding': 'chunked' })).status).toBe(413);

  const uploaded = await upload(server, run, '../../Übersicht.CSV', 'mine');
  const waiting = await server.answer(run, uploaded.id);
  await server.kill();
  const restarted = await project.serve();
  const { result } = await restarted.answer(waiting, '');

  const folder = `${project.dir}/.cuecard/runs.files/${run.id}`;
  expect(result).toEqual({
    name: 'Übersicht.CSV',
    size: 4,
    content: 'mine',
    path: `${folder}/${uploaded.id}/Übersicht.CSV`,
  });
  expect([fs.readdirSync(folder), fs.statSync(result.path).mode & 0o777]).toEqual([[uploaded.id], 0o600]);
  expect((await restarted.request('GET', `/runs/${run.id}/files/${uploaded.id}`)).status).toBe(404);

  await restarted.request('DELETE', `/runs/${run.id}`);
  expect(fs.existsSync(folder)).toBe(false);
});

test('a download is encrypted at rest, served whole as an attachment, and not made again by a replay', async () => {
  const { project, server, bearer } = await open();
  const run = await server.begin('export');
  await server.kill();
  const restarted = await project.serve();
  await restarted.answer(run, '');

  const downloads = (await restarted.request('GET', `/runs/${run.id}/events`)).body.events.flatMap(
    ({ output }) => output ?? [],
  );
  expect(downloads).toEqual([
    { kind: 'download', name: 'März _1_.html', size: expect.any(Number), id: expect.any(String) },
  ]);
  expect(project.read(`.cuecard/runs.files/${run.id}/${downloads[0].id}/sealed`)).not.toMatch(/^$|tiger/);

  const address = `/api/runs/${run.id}/files/${downloads[0].id}`;
  const { headers, text } = await send(restarted, 'GET', address, bearer);
  const hash = (content) => createHash('sha256').update(content).digest('hex');
  expect(hash(text)).toBe(hash(Array.from({ length: 50_000 }, (_, line) => `tiger-42,${line}\n`).join('')));
  expect(headers).toMatchObject({
    'content-type': 'application/octet-stream',
    'content-disposition': expect.stringMatching(/^attachment;.*M%C3%A4rz/),
  });
  expect((await send(restarted, 'GET', address)).status).toBe(401);
});

test('a form is reviewed and searched with its values so far, and refused field by field', async () => {
  const { server } = await open();
  const run = await server.begin('connect');
  const post = async (route, body) =>
    (await server.request('POST', `/runs/${run.id}/${route}`, { promptId: run.prompt.id, ...body })).body;

  expect(run.prompt).toMatchObject({ kind: 'form', dynamic: true, fields: [{ name: 'port' }] });
  expect(await post('review', { values: { port: '5' } })).toMatchObject({
    fields: [{ default: 5 }, { name: 'zone' }],
    problems: {},
  });
  expect(await post('options', { field: 'zone', q: 'eu', values: { port: 5 } })).toEqual({
    options: [{ value: 'eu5', label: 'eu5' }],
  });
  expect((await post('answers', { value: { port: 100 } })).error.fields).toEqual({ port: 'Must be at most 99.' });
  expect((await post('answers', { value: { prot: 5 } })).error.message).toContain('Did you mean port?');
  expect((await server.answer(run, { port: 5, zone: { value: 'eu5', query: 'eu' } })).result).toEqual({
    port: 5,
    zone: 'eu5',
  });
});
