import { generateKeyPairSync } from 'node:crypto';
import { once } from 'node:events';
import fs from 'node:fs';
import http from 'node:http';
import path from 'node:path';
import Provider from 'oidc-provider';
import { expect, onTestFinished, test } from 'vitest';
import { manifest, root } from '../../scripts/project.js';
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
import { createProject, drive } from '../support/project.ts';
import { clientOf, withCookie } from '../web/people.ts';

const PEOPLE = { ada: { name: '<b>Ada</b>', groups: ['staff', 'ops'] }, eve: { name: 'Eve', groups: ['staff'] } };
const SIGN_IN = 'Continue with Acme ID';

/** Serves an application, and a real provider for it. The provider's own pages load a font from the internet, so it gets ours. */
async function serveWithProvider(settings) {
  const listener = http.createServer();
  await once(listener.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => {
    listener.close();
    listener.closeAllConnections();
  });

  // Another host name than the application's, so that the way back is from another site.
  const issuer = `http://localhost:${listener.address().port}`;
  const project = createProject({
    'cuecard.config.js': `export default { commands: [], web: { oidc: {
      issuer: '${issuer}', clientId: 'console', clientSecret: 'shared-secret', label: 'Acme ID', ${settings} } } };`,
  });
  const server = await project.serve();
  const provider = new Provider(issuer, {
    clients: [
      { client_id: 'console', client_secret: 'shared-secret', redirect_uris: [`${server.url}/sign-in/callback`] },
    ],
    jwks: { keys: [generateKeyPairSync('rsa', { modulusLength: 2048 }).privateKey.export({ format: 'jwk' })] },
    claims: { profile: ['name', 'groups'] },
    pkce: { required: () => true },
    ttl: { Interaction: 600, Session: 600, Grant: 600, AccessToken: 600, IdToken: 600 },
    features: { devInteractions: { enabled: false } },
    findAccount: (_, sub) => ({ accountId: sub, claims: () => ({ sub, ...PEOPLE[sub] }) }),
    renderError: (context, details) => Object.assign(context, { body: details }),
  });

  async function interact(request, response) {
    if (request.method === 'GET')
      return response
        .setHeader('content-type', 'text/html')
        .end('<form method="post"><input name="id" aria-label="Login"><button>Go</button></form>');

    const accountId = new URLSearchParams(Buffer.concat(await request.toArray()).toString()).get('id');
    const grant = new provider.Grant({ accountId, clientId: 'console' });
    grant.addOIDCScope('openid profile email');
    await provider.interactionFinished(request, response, {
      login: { accountId },
      consent: { grantId: await grant.save() },
    });
  }

  const handle = provider.callback();
  listener.on('request', (request, response) =>
    (request.url.startsWith('/interaction/') ? interact : handle)(request, response),
  );

  return { project, server };
}

async function logIn(page, id) {
  await field(page, 'Login').fill(id);
  await button(page, 'Go').click();
}

const userOf = (page) => page.evaluate(async () => (await (await fetch('api/session')).json()).user);

describeInBrowser('signing in at an OpenID Connect provider', ({ newPage }) => {
  test('leads to the address that was asked for, with the roles of a claim, and admits only those listed', async () => {
    const { server } = await serveWithProvider("roles: 'groups', admit: ['ops']");
    const [ada, eve] = await Promise.all([newPage(), newPage()]);

    await ada.goto(`${server.url}/runs?status=failed`);
    await expectVisible(link(ada, SIGN_IN));
    await expectAccessible(ada);
    await link(ada, SIGN_IN).click();
    await logIn(ada, 'ada');
    await expectVisible(heading(ada, 'Executions'));
    expect(ada.url()).toBe(`${server.url}/runs?status=failed`);
    await texts(ada.locator('.account-name')).toEqual(['<b>Ada</b>']);
    expect(await userOf(ada)).toEqual({ type: 'oidc', id: 'ada', name: '<b>Ada</b>', roles: ['staff', 'ops'] });

    await eve.goto(server.url);
    await link(eve, SIGN_IN).click();
    await logIn(eve, 'eve');
    await expectVisible(eve.getByText('Your account has no access to this console.'));
    expect(await userOf(eve)).toBeUndefined();
  });

  test('may end at another process than it began at, and never leads out of the app', async () => {
    const { project, server } = await serveWithProvider("roles: ({ name }) => [name.toLowerCase()], admit: 'everyone'");
    const page = await newPage();
    await page.goto(`${server.url}/sign-in/oidc?next=//localhost/runs`);
    await server.kill();
    await project.serve(server.port);

    await logIn(page, 'eve');

    await expectVisible(heading(page, 'Run command'));
    expect([page.url(), (await userOf(page)).roles]).toEqual([`${server.url}/`, ['eve']]);
  });

  test.each(['state', 'nonce', 'code_challenge'])('fails if the provider was sent another %s', async (name) => {
    const { server } = await serveWithProvider("admit: 'everyone'");
    const page = await newPage();
    const begun = await page.request.get(`${server.url}/sign-in/oidc`, { maxRedirects: 0 });
    const address = new URL(begun.headers().location);
    address.searchParams.set(name, 'x'.repeat(43));

    await page.goto(address.href);
    await logIn(page, 'ada');

    await expectVisible(page.getByText('Signing in did not work.'));
    expect(await userOf(page)).toBeUndefined();
    await expect.poll(() => server.printed.stderr).toContain('A sign-in through web.oidc failed');
  });
});

test('a reply is refused without the cookie of its own sign-in', async () => {
  const { server } = await serveWithProvider("admit: 'everyone'");
  const { headers } = withCookie(server, await clientOf(server).get('/sign-in/oidc'));

  for (const sent of [{}, { cookie: headers.cookie.slice(0, -4) }]) {
    const reply = await clientOf(server, sent).get('/sign-in/callback?code=a&state=b');
    expect(reply.headers.get('location')).toBe('../?sign-in=failed');
  }
});

test('without openid-client, the server says how to install it', async () => {
  const project = createProject({
    'cuecard.config.js':
      "export default { commands: [], web: { oidc: { issuer: 'http://127.0.0.1', clientId: 'a', admit: 'everyone' } } };",
  });
  const copy = path.join(project.dir, 'copy');
  fs.cpSync(path.join(root, 'dist'), copy, { recursive: true, filter: (name) => !name.endsWith('types') });
  for (const name of Object.keys(manifest.dependencies)) {
    fs.mkdirSync(path.join(project.dir, 'node_modules', name, '..'), { recursive: true });
    fs.symlinkSync(path.join(root, 'node_modules', name), path.join(project.dir, 'node_modules', name));
  }

  expect(await drive(project.dir, project.env, path.join(copy, 'bin.js')).run(['web:serve', '--port=0'])).toMatchObject(
    {
      code: 1,
      stderr: expect.stringContaining('Run "npm install openid-client".'),
    },
  );
});
