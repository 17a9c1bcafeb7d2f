// Why runs are queued: for the page, the metrics and the health check.
import { expect, onTestFinished, test, vi } from 'vitest';
import { describeOnBoth } from '../support/databases.ts';
import { flowFile } from '../support/flow-file.ts';
import { serveInProcess } from './in-process.ts';

const HANG = "hang() { return new Promise((resolve) => this.signal.addEventListener('abort', resolve)); }";

async function serve(variables, concurrency) {
  for (const [name, value] of Object.entries(variables)) vi.stubEnv(name, value);
  onTestFinished(() => vi.unstubAllEnvs());
  const server = await serveInProcess({
    'cuecard.config.js': `export default { name: 'acme', runs: { concurrency: ${concurrency}, graceTime: 1 }, web: { commands: ['*'] } };`,
    'commands/hang.js': flowFile({}, HANG),
    'commands/single.js': flowFile({ concurrency: 1 }, HANG),
  });
  const get = async (route) => (await server.request('GET', route)).body;

  return { ...server, get, whyQueued: ({ id }) => get(`/runs/${id}/queue`) };
}

describeOnBoth('queued runs', ({ env }) => {
  test("are told apart: held up by their command's limit, and by full slots", async () => {
    const server = await serve(env(), 2);
    const working = await server.post('single');
    const second = await server.post('single');
    expect(await server.whyQueued(working)).toEqual({ reason: null, limit: null });
    expect(await server.whyQueued(second)).toEqual({ reason: 'command_limit', limit: 1 });

    // It may be queued for a moment, as each try at `second` holds the free slot while it asks for the command's permit.
    const filling = await server.post('hang');
    await expect.poll(async () => (await server.get(`/runs/${filling.id}`)).status).toBe('running');
    expect(await server.whyQueued(await server.post('hang'))).toEqual({ reason: 'no_slot', limit: 2 });
    expect(await server.request('GET', '/health')).toEqual({
      status: 200,
      body: { status: 'ok', queued: ['no_slot', 'command_limit'] },
    });

    const metrics = await server.get('/metrics');
    for (const line of [
      'cuecard_slots 2',
      'cuecard_slots_used 2',
      'cuecard_runs_queued{reason="no_slot"} 1',
      'cuecard_runs_queued{reason="command_limit"} 1',
      'cuecard_runs_queued{reason="no_worker"} 0',
    ])
      expect(metrics).toContain(`\n${line}\n`);
    expect(metrics).toMatch(/^cuecard_queue_oldest_seconds \d/m);
  });
});
