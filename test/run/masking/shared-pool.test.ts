import path from 'node:path';
import { expect, test } from 'vitest';
import { root } from '../../../scripts/project.js';
import { describeOnPostgres } from '../../support/databases.ts';
import { createProject } from '../../support/project.ts';

/** The pool has one connection, so every callback runs in the async context of the run that opened it. */
const filesFor = (url) => ({
  'pool.js': `
    import pg from ${JSON.stringify(path.join(root, 'node_modules/pg/lib/index.js'))};

    export const pool = new pg.Pool({ connectionString: ${JSON.stringify(url)}, max: 1, idleTimeoutMillis: 0 });
    export const shared = {};`,
  'commands/login.js': `
    import { defineCommand, info, password, text } from 'cuecard';
    import { pool, shared } from '../pool.js';

    export default defineCommand({
      signature: '{name} {after=end}',
      async handle(io) {
        const { name, after } = io.arguments();
        const secret = await password('Password');
        await io.once('query', () => new Promise((resolve) => pool.query('SELECT 1', () => {
          console.log('Logged', name, { secret });
          if (after === 'show') info('Shown ' + name + ' ' + secret);
          resolve();
        })));
        if (after === 'wait') await text({ label: 'More', validate: (value) => console.log('Checked', value) });
        if (after === 'work') await new Promise((resolve) => { shared.finish = resolve; });
        else shared.finish?.();
      },
    });`,
});

describeOnPostgres('a pool that runs share', ({ database }) => {
  async function serve() {
    const server = await createProject(filesFor(database().url)).serve();
    const logOf = async ({ id }) => (await server.request('GET', `/runs/${id}/log`)).body;
    const login = async (name, after) =>
      server.answer(await server.begin('login', { name, after }), `${name}'s "password"`);

    return { server, logOf, login };
  }

  test("leaves none of another run's output in a run that waits or has ended, and no secret in the server's log", async () => {
    const { server, logOf, login } = await serve();
    const first = await login('ada', 'wait');
    await login('bob', 'show');
    await server.answer(first, 'mine');
    await login('eve', 'end');

    expect(await logOf(first)).toBe('Logged ada { secret: `********` }\nChecked mine\n');
    await expect
      .poll(() => server.printed.stdout)
      .toMatch(/\nLogged bob { secret: `\*{8}` }\nShown bob \*{8}\nLogged eve { secret: `\*{8}` }\n$/);
  });

  test("leaves no other run's secret in a run that is working", async () => {
    const { server, logOf, login } = await serve();
    const first = await server.begin('login', { name: 'ada', after: 'work' });
    await server.submit(first, 'the first password');
    await expect.poll(() => logOf(first)).toContain('Logged ada');
    await login('bob', 'end');
    await server.settled(first.id);

    expect(await logOf(first)).toBe("Logged ada { secret: '********' }\nLogged bob { secret: `********` }\n");
  });
});
