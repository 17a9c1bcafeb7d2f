import path from 'node:path';
import { expect, test } from 'vitest';
import { defineInstaller, requirementsPage } from '../../src/main/entry-points/installer.ts';
import { testCommand } from '../../src/main/entry-points/testing.ts';
import { attendant, createApp } from '../support/app.ts';
import { scratchFolder } from '../support/project.ts';

const text = (label) => ({ kind: 'text', label, required: true });

function appWith(pages) {
  return createApp([defineInstaller({ signature: 'install', pages, lockFile: path.join(scratchFolder(), 'lock') })]);
}

function attend(app) {
  const frontEnd = { ...attendant(), interactive: true };

  return { next: frontEnd.next, done: app.execute('install', { frontEnd }) };
}

test('hooks run in order, for Next, Back and Reset', async () => {
  const log = [];
  const page = (title, priority) => ({
    title,
    priority,
    fields: { [title]: text(title) },
    ...Object.fromEntries(
      ['initialize', 'next', 'undo', 'back', 'reset'].map((hook) => [
        hook,
        (values) => void log.push(`${hook} ${title} ${Object.values(values)}`.trim()),
      ]),
    ),
  });
  const { next, done } = attend(
    appWith([page('C', 10), page('A', -1), { ...page('Skipped', 3), when: () => false }, page('B', 2)]),
  );

  await (await next()).submit('a');
  await (await next()).submit('b');
  await (await next()).back();
  const again = await next();
  expect(again.prompt).toMatchObject({ name: 'B', default: 'b' });
  expect(log.splice(0)).toEqual([
    'initialize A',
    'next A a',
    'initialize B a',
    'next B b',
    'initialize C a,b',
    'back C a,b',
    'undo B b',
    'initialize B a',
  ]);

  await again.reset();
  const first = await next();
  expect(first.prompt).toMatchObject({ name: 'A', default: undefined });
  expect(log).toEqual(['undo A a', 'reset C a', 'reset Skipped a', 'reset B a', 'reset A a', 'initialize A']);

  await first.submit('x');
  await (await next()).submit('y');
  await (await next()).submit('z');
  expect((await done).exitCode).toBe(0);
});

test('a refusal keeps the values, a password too, which never reaches the record', async () => {
  const seen = [];
  const app = appWith([
    {
      title: 'Database',
      fields: { secret: { kind: 'password', label: 'Password', required: true }, host: text('Host') },
      next(values) {
        seen.push(values);
        if (values.host === 'down') throw new Error(`No answer for ${values.secret}`);
        return values.host === 'wrong' ? { host: 'Unknown host.' } : undefined;
      },
    },
  ]);
  const { next, done } = attend(app);

  await (await next()).submit('hunter22');
  await (await next()).submit('down');
  const whole = await next();
  expect(whole).toMatchObject({ refusal: 'No answer for ********', prompt: { name: 'secret' } });
  await whole.submit(undefined);
  await (await next()).submit('wrong');
  const field = await next();
  expect(field).toMatchObject({ refusal: 'Unknown host.', prompt: { name: 'host', default: 'wrong' } });
  await field.submit('db1');
  await done;

  const [record] = await app.records();
  expect(seen.at(-1)).toEqual({ secret: 'hunter22', host: 'db1' });
  expect(record.answers.map(({ name }) => name)).toEqual(['secret', 'host']);
  expect(JSON.stringify(record)).not.toContain('hunter22');
});

test('a refused script exits 2, and the next start goes on from that page', async () => {
  const calls = [];
  const app = appWith([
    { title: 'Database', fields: { host: text('Host') }, next: ({ host }) => void calls.push(host) },
    {
      title: 'Name',
      fields: { database: text('Name') },
      next: ({ database }) => ({ database: database === 'taken' ? 'It is taken.' : undefined }),
    },
  ]);

  const refused = await app.execute('install --answer host=db1 --answer database=taken');
  expect(refused).toMatchObject({
    exitCode: 2,
    errorOutput: expect.stringContaining('database is not valid: It is taken.'),
  });
  expect((await app.execute('install -n')).exitCode).toBe(2);
  expect((await app.execute('install --answer database=free')).exitCode).toBe(0);
  expect(calls).toEqual(['db1']);
});

test('Back gets past a page that shows no field', async () => {
  const hidden = { title: 'Proxy', fields: { proxy: { ...text('Proxy'), when: ({ host }) => host !== 'local' } } };
  const { next, done } = attend(appWith([{ title: 'Host', fields: { host: text('Host') } }, hidden, { title: 'End' }]));

  await (await next()).submit('local');
  await (await next()).submit(undefined);
  await (await next()).back();
  await (await next()).back();
  await (await next()).submit('remote');
  const proxy = await next();
  expect(proxy.prompt.label).toBe('Proxy');
  await proxy.submit('p');
  await (await next()).submit(undefined);
  expect((await done).exitCode).toBe(0);
});

test('the test kit drives an installer, through a refusal', async () => {
  const next = ({ host }) => (host === 'down' ? { host: 'No answer.' } : undefined);
  const pages = [{ title: 'Database', fields: { host: text('Host') }, next }];
  const installer = defineInstaller({ signature: 'install', pages, lockFile: path.join(scratchFolder(), 'lock') });

  const { exitCode } = await testCommand(installer)
    .expectsQuestion('Host', 'down')
    .expectsRefusal('No answer.')
    .expectsQuestion('Host', 'db1')
    .run();
  expect(exitCode).toBe(0);
});

test('a second installation does not start beside the first', async () => {
  const app = appWith([{ title: 'Site', fields: { name: text('Name') } }]);
  const { next, done } = attend(app);
  const question = await next();

  expect(await app.execute('install --answer name=b')).toMatchObject({
    exitCode: 1,
    errorOutput: expect.stringContaining('under way'),
  });
  await question.submit('a');
  expect((await done).exitCode).toBe(0);
});

test('a failed installation cannot be retried once another has begun', async () => {
  let tries = 0;
  const initialize = () => (tries++ === 0 ? Promise.reject(new Error('Not now')) : undefined);
  const app = appWith([{ title: 'Site', fields: { name: text('Name') }, initialize }]);
  await app.execute('install');
  await app.execute('install');

  const [, failed] = await app.records();
  expect((await app.retry(failed.id, { name: 'a' })).errorOutput).toContain('A later installation');
});

test('requirements name all that is missing', async () => {
  const page = requirementsPage({
    node: '100',
    writable: [`${import.meta.filename}/inside`],
    programs: ['node', 'no-such-program'],
  });
  const { exitCode, errorOutput } = await appWith([page]).execute('install -n');

  expect(exitCode).toBe(2);
  expect(errorOutput).toMatch(/100 or newer\.\n.*is a file.*\nInstall no-such-program/);
  expect(
    (
      await appWith([requirementsPage({ node: '20.9', writable: [`${scratchFolder()}/new/folder`] })]).execute(
        'install -n',
      )
    ).exitCode,
  ).toBe(0);
});

test.each([
  [
    [
      { title: 'A', fields: { db_host: text('Host') } },
      { title: 'B', fields: { 'DB-Host': text('Host') } },
    ],
    'Both pages[0] and pages[1] have the field "db-host"',
  ],
  [[{ title: 'A' }, { title: 'a' }], 'have the title'],
  [[{ title: 'A', nxet() {} }], 'Did you mean'],
  [[{ fields: {} }], 'it needs a title'],
  [[{ title: 'A', next: () => false }], 'Return nothing to go on'],
  ['/no/such/folder', 'There is no pages folder'],
])('a mistake in the pages is named: %#', async (pages, message) => {
  expect(await appWith(pages).execute('install -n')).toMatchObject({
    exitCode: 1,
    errorOutput: expect.stringContaining(message),
  });
});
