import { setTimeout } from 'node:timers/promises';
import { CommandError, defineCommand } from 'cuecard';
import type { Build } from '../../ci.ts';

const BUILD_TIME = 3000;

export default defineCommand({
  signature: 'ci:build',
  description: 'Pretend to run the smoke tests, and report to the release that waits for them',
  hidden: true,

  async handle(io): Promise<void> {
    if (!process.env.CI_BUILD) throw new CommandError('The release command starts this one.');

    const { url, runId, passes }: Build = JSON.parse(process.env.CI_BUILD);
    const body = JSON.stringify({ passed: passes });
    await setTimeout(BUILD_TIME);

    const request = { method: 'POST', headers: { 'content-type': 'application/json' }, body };
    const response = url && (await fetch(url, request).catch(() => undefined));

    // No server is up. A real service would try again later, but this one shares the database.
    if (!response) await io.call('runs:signal', { id: runId, name: 'ci', json: body });
  },
});
