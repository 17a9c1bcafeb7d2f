// A server in this process, without HTTP. Those of one test share a database, so closing one and opening the next is a restart.
import { vi } from 'vitest';
import { resolveInput, valuesByName } from '../../src/command/resolve.ts';
import { handleOf } from '../../src/main/application.ts';
import { createApp, flow } from '../support/app.ts';

export const ADA = { type: 'user', id: 'ada', name: 'Ada', roles: [] };
export const BO = { type: 'user', id: 'bo', name: 'Bo', roles: ['admin'] };
export const asClient = (user) => ({ user, origin: 'web' });

/** With `works: false` it takes nothing from the queue, as if no server were up. */
export async function openServer(commands, { concurrency = 100, works = true, ...config } = {}) {
  const app = createApp(commands, config);
  const runtime = await handleOf(app).runtime();
  const runs = await runtime.runs();
  if (works) runs.limitWork(concurrency);
  if (works) await runs.supervise();

  /** Resolves to the record once it passes a check. */
  const when = (id, check) =>
    vi.waitFor(
      async () => {
        const record = await runs.get(id);
        if (!check(record)) throw new Error(`The run stays ${JSON.stringify({ ...record, context: undefined })}`);
        return record;
      },
      { timeout: 20_000, interval: 10 },
    );

  return {
    app,
    runs,
    when,
    close: () => app.close(),
    ended: (id) => when(id, ({ finishedAt }) => finishedAt),
    waiting: (id, count = 1) => when(id, ({ status, waits }) => status === 'waiting' && waits.length === count),
    answer: (run, value, { index = 0, by = ADA } = {}) =>
      runs.resolve(run.id, run.prompts[index].id, value, asClient(by)),
    post: (url, value) => runs.signal(url.split('/').at(-2), { token: url.split('/').at(-1) }, value),
    items: (run, batch = run.batches.at(-1)) => runs.store.items.list(run.id, batch.id, { limit: 1000 }),
    log: async (id) => (await app.execute(['runs:show', id, '--format=log'])).output,

    async start(name, given = {}) {
      const command = await runtime.findCommand(name);
      const input = await resolveInput(command, valuesByName(command, given), { env: {} });

      return runs.startOnce({ command, input, client: asClient(ADA) }, null, async () => {});
    },
  };
}

export const pause = (milliseconds) => new Promise((resolve) => setTimeout(resolve, milliseconds));

/** From now on the server stores nothing, and then it closes, as if it had been killed. */
export async function crash(server) {
  server.runs.store.runs.commit = () => Promise.reject(new Error('Killed'));
  await server.close();
}

/** A promise that the test resolves. */
export function gate() {
  let open: (value?: unknown) => void;
  const passed = new Promise((resolve) => {
    open = resolve;
  });

  return Object.assign(passed, { open: (value?: unknown) => open(value) });
}

/** A flow whose undo methods are given beside its steps. */
export function runbook(definition, methods, state?) {
  const steps = Object.fromEntries(Object.entries(methods).filter(([name]) => !name.startsWith('undo')));
  const Flow = flow({ signature: 'release', rollback: true, ...definition }, steps, state);
  Object.assign(Flow.prototype, methods);

  return Flow;
}
