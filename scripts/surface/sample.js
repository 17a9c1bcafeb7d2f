// An application that turns everything on, so that it has every built-in command and every route.
import { randomBytes } from 'node:crypto';
import path from 'node:path';
import { Application, defineCommand } from '../../dist/index.js';
import { createWebHandler } from '../../dist/web.js';

const ORIGIN = 'http://localhost';

/** Plain data, so that it can be written to a file too. */
export function sampleConfig({ primary = true } = {}) {
  return {
    name: 'sample',
    commands: [],
    modules: [{ name: 'sample', publishes: [{ from: 'sample', to: 'sample' }] }],
    // The provider is called only for a sign-in.
    web: { oidc: { issuer: ORIGIN, clientId: 'sample', admit: 'everyone' } },
    mcp: { commands: ['sample'] },
    sync: { platform: 'sample', database: 'sample.db', url: ORIGIN, primary },
  };
}

/** Hands `work` a function that puts an administrator's request to the application. No port is opened. */
export async function withServer(scratch, work) {
  const token = randomBytes(24).toString('hex');
  Object.assign(process.env, { CUECARD_DATABASE: path.join(scratch, 'runs.db'), CUECARD_TOKEN: token });

  const config = sampleConfig();
  const sample = defineCommand({ signature: 'sample {argument} {--option=} {--switch} {--list=*}', handle() {} });
  const application = new Application({ ...config, commands: [sample], web: { ...config.web, log() {} } });
  const handler = await createWebHandler(application, { work: false });

  async function request(route, init = {}) {
    const headers = { authorization: `Bearer ${token}`, ...init.headers };
    const response = await handler.fetch(new Request(ORIGIN + route, { ...init, headers }));
    if (!response.ok) throw new Error(`${route} gave ${response.status}: ${await response.text()}`);

    return response.text();
  }

  return work(request).finally(handler.close);
}
