import { expect } from 'vitest';
import { button, expectVisible, heading } from '../support/browser.ts';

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
