import { expect, test } from 'vitest';
import {
  button,
  describeInBrowser,
  expectAccessible,
  expectVisible,
  field,
  heading,
  link,
  texts,
} from '../support/browser.ts';
import { createProject } from '../support/project.ts';

const files = {
  'cuecard.config.js': `import fs from 'node:fs';
    import { CommandError, defineCommand, inject, note, provide, table } from 'cuecard';
    class Outbox {
      messages = [{ To: '<b>ada</b>' }];
      [Symbol.dispose]() { fs.appendFileSync('disposed', 'x'); }
    }
    const mail = {
      name: 'mail',
      providers: [provide(Outbox, { lifetime: 'run' })],
      publishes: [{ from: './package.json', to: 'copy.json' }],
      commands: [
        defineCommand({ signature: 'resend {to} {--urgent}', handle: (io) => [io.argument('to'), io.option('urgent')] }),
        defineCommand({ signature: 'purge', handle() {} }),
      ],
      routes: [
        { method: 'GET', path: '/messages/:at', handle: (_, { params, user }) => ({ ...inject(Outbox).messages[params.at], by: user.id }) },
        { method: 'POST', path: '/bounce', public: true, maxBodySize: 10, handle: async (request) => new Response(await request.text(), { status: 202 }) },
        { method: 'DELETE', path: '/', handle() {} },
        { method: 'GET', path: '/refused', handle() { throw new CommandError('Not today.'); } },
        { method: 'GET', path: '/broken', handle() { throw new Error('sesame'); } },
      ],
      pages: [{
        name: 'outbox',
        title: 'Outbox',
        render({ query }) {
          note('Showing ' + (query.only ?? 'all'));
          table(['To'], inject(Outbox).messages);
          return [{ label: 'Send again', command: 'resend', input: { to: 'ada', urgent: true } }, { label: 'Purge', command: 'purge' }];
        },
      }],
    };
    export default { modules: [mail], overrides: { resend: { name: 'mail:resend' } }, web: { commands: ['mail:*', 'config:publish'] } };`,
};

test("a module's routes need a sign-in unless they are public, and inject as a run does", async () => {
  const project = createProject(files);
  const server = await project.serve();
  const anonymous = (path, init) => fetch(`${server.url}/api${path}`, init);

  expect((await server.request('GET', '/modules/mail/messages/0')).body).toEqual({ To: '<b>ada</b>', by: 'admin' });
  expect(project.read('disposed')).toBe('x');
  expect((await server.request('DELETE', '/modules/mail')).status).toBe(204);
  for (const path of ['/modules/mail/messages/0', '/pages/mail/outbox'])
    expect((await anonymous(path)).status).toBe(401);

  const bounced = await anonymous('/modules/mail/bounce', { method: 'POST', body: 'short' });
  expect([bounced.status, await bounced.text(), bounced.headers.get('x-content-type-options')]).toEqual([
    202,
    'short',
    'nosniff',
  ]);
  expect((await anonymous('/modules/mail/bounce', { method: 'POST', body: 'much too long' })).status).toBe(413);

  expect(await server.request('GET', '/modules/mail/refused')).toMatchObject({
    status: 422,
    body: { error: { message: 'Not today.' } },
  });
  expect(JSON.stringify(await server.request('GET', '/modules/mail/broken'))).toMatch(/^(?!.*sesame).*500/);
});

describeInBrowser('modules in the browser', ({ openConsole }) => {
  test('a page shows its output as text, and its button fills in a form', async () => {
    const { page, visit, server } = await openConsole(files, { viewport: { width: 375, height: 667 } });

    await visit('modules/mail/outbox?only=failed');
    await expectVisible(page.getByText('Showing failed'));
    await link(page, 'Outbox').click();
    await expectVisible(page.getByText('Showing all'));
    await texts(page.getByRole('cell')).toEqual(['<b>ada</b>']);
    await texts(page.locator('.actions a')).toEqual(['Send again']);
    await expectAccessible(page);

    await link(page, 'Send again').click();
    expect(await field(page, 'To').inputValue()).toBe('ada');
    await button(page, 'Start command').click();
    await expectVisible(heading(page, 'Command completed'));
    expect((await server.request('GET', '/runs')).body.runs[0].result).toEqual(['ada', true]);

    await visit('modules/mail/inbox');
    await expectVisible(heading(page, 'Page not found'));
  });

  test('config:publish runs from its form', async () => {
    const { page, visit, project } = await openConsole(files);

    await visit('commands/config%3Apublish');
    await button(page, 'Start command').click();
    await expectVisible(page.getByText('Copied copy.json'));
    expect(project.read('copy.json')).toBe(project.read('package.json'));
  });
});
