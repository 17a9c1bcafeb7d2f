import { beforeAll, expect } from 'vitest';
import { button, expectVisible, heading, signIn } from '../support/browser.ts';
import { createProject, whenSuiteIsDone } from '../support/project.ts';

export const PHONE = { viewport: { width: 375, height: 667 }, hasTouch: true };

const PRELUDE = `
import fs from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import * as cue from 'cuecard';

/** Holds a command until the test writes a file, so that no test depends on timing. */
async function until(file) {
  while (!fs.existsSync(file)) await sleep(20);
}
`;

/** Gives the function that starts a command with `body` as its handler, and opens its run. */
export function scenarios(openConsole) {
  return async (body, { files = {}, screen = {} } = {}) => {
    const source = `${PRELUDE}\nexport default cue.defineCommand({ signature: 'try', async handle(io) { ${body} } });`;
    const opened = await openConsole({ 'commands/try.js': source, ...files }, screen);
    const { server, page, visit } = opened;
    const { id } = (await server.request('POST', '/runs', { command: 'try', input: {} })).body;
    await visit(`runs/${id}`);

    async function expectResult(result) {
      await expectVisible(heading(page, 'Command completed'));
      expect((await server.settled(id)).result).toEqual(result);
    }

    return { ...opened, id, expectResult, next: () => button(page, 'Next').click(), errors: page.getByRole('alert') };
  };
}

/**
 * One server for a whole suite. Each of `definitions` is the inside of a `defineCommand({ … })`, by name.
 * `visit` opens an address in a new signed-in page, and `start` does so for a new run.
 */
export function sharedConsole(newPage, definitions, { env = {}, files = {} } = {}) {
  const whenDone = whenSuiteIsDone();
  const sources = Object.entries(definitions).map(([name, inside]) => [
    `commands/${name}.js`,
    `${PRELUDE}\nexport default cue.defineCommand({ ${inside} });`,
  ]);
  const shared = { project: null, server: null, visit, start };

  beforeAll(async () => {
    shared.project = createProject({ ...Object.fromEntries(sources), ...files }, env, whenDone);
    shared.server = await shared.project.serve();
  });

  async function visit(address) {
    const { project, server } = shared;
    const page = await newPage();
    await signIn(page, project, server);
    await page.goto(`${server.url}/${address}`);

    async function result() {
      await expectVisible(heading(page, 'Command completed'));
      return (await server.record(page.url().split('/').at(-1))).result;
    }

    return { page, result, next: () => button(page, 'Next').click(), errors: page.getByRole('alert') };
  }

  async function start(name) {
    const run = await shared.server.begin(name);

    return { run, ...(await visit(`runs/${run.id}`)) };
  }

  return shared;
}

/** Keeps back the page's requests that match, until `release` is called. `arrived` resolves at the first. */
export async function holdRequests(page, url) {
  const gate = { arrive: () => {}, release: () => {} };
  const arrived = new Promise((resolve) => Object.assign(gate, { arrive: resolve }));
  const released = new Promise((resolve) => Object.assign(gate, { release: resolve }));

  await page.route(url, async (route) => {
    gate.arrive();
    await released;

    // The page may have given the request up meanwhile.
    await route.fallback().catch(() => {});
  });

  return { arrived, release: gate.release };
}
