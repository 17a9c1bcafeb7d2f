import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import fs from 'node:fs';
import http from 'node:http';
import path from 'node:path';
import fc from 'fast-check';
import { expect, onTestFinished, test } from 'vitest';
import { describeOnBoth } from '../../support/databases.ts';
import { createProject } from '../../support/project.ts';
import { printings, serialise, split, tracesOf } from './serialisers.ts';

// The secret is an answer. What to print comes from a file, as input that held it in pieces could not be masked.
const FILES = {
  'commands/keep.js': `
    import { defineCommand, password } from 'cuecard';

    export default defineCommand({ handle: async () => void (await password('Secret')) });`,
  // Prints in the name of the runs that have ended.
  'commands/late.js': `
    import { defineCommand } from 'cuecard';

    export default defineCommand({ handle: () => globalThis.late.forEach((print) => print()) });`,
  'commands/print.js': `
    import { AsyncResource } from 'node:async_hooks';
    import fs from 'node:fs';
    import { callout, defineCommand, markdown, password, task } from 'cuecard';

    const SCRIPT = 'for piece in "$@"; do printf "$piece" >&2; sleep 0.002; done; exit 1';

    export default defineCommand({
      signature: '{number}',
      idempotent: true,
      retry: { attempts: 2, delay: 1 },
      async handle(io) {
        const { pieces, isOwn } = JSON.parse(fs.readFileSync('cases.json', 'utf8'))[io.argument('number')];
        const bytes = pieces.map((piece) => Buffer.from(piece, 'base64'));
        const text = Buffer.concat(bytes).toString();
        const octal = bytes.map((piece) => [...piece].map((byte) => '\\\\' + byte.toString(8).padStart(3, '0')).join(''));
        await password('Secret');

        for (const [index, piece] of bytes.entries()) await io.once('write' + index, () => process.stdout.write(piece) && 0);
        console.log();
        if (isOwn) {
          io.line(text);
          io.table(['Key'], [[text]]);
          callout({ title: text, text });
          markdown(text);
        }
        await io.exec(SCRIPT, octal, { shell: true, throwOnError: false });
        (globalThis.late ??= []).push(AsyncResource.bind(() => console.log(text)));
        await task('Printing', ({ write }) => io.exec(SCRIPT, octal, { shell: true, silent: true, onOutput: write })).catch(
          (cause) => Promise.reject(new Error(cause.message + '\\n' + text, { cause })),
        );
      },
    });`,
};

async function receiveWebhooks() {
  const bodies = [];
  const server = http.createServer(async (request, response) => {
    bodies.push(Buffer.concat(await request.toArray()).toString());
    response.end();
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => server.close().closeAllConnections());

  const url = `http://127.0.0.1:${server.address().port}`;
  return { bodies, config: { url, secret: `whsec_${randomBytes(32).toString('base64')}`, events: ['run.failed'] } };
}

/** All that is stored and not encrypted: SQLite's files, or the text of PostgreSQL's rows. */
async function dump(project, database) {
  if (!database) {
    const folder = path.join(project.dir, '.cuecard');
    const names = fs.readdirSync(folder).filter((name) => name.includes('.db'));
    return names.map((name) => fs.readFileSync(path.join(folder, name), 'latin1')).join('');
  }

  const tables = await database().query("SELECT schemaname, tablename FROM pg_tables WHERE schemaname LIKE 'test%'");
  const read = ({ schemaname, tablename }) => database().query(`SELECT row::text FROM ${schemaname}.${tablename} row`);
  return JSON.stringify(await Promise.all(tables.map(read)));
}

describeOnBoth('random secrets, printed by random serialisers and split at random', ({ env, database }) => {
  test('appear nowhere in the database, the API, exports, webhooks or logs', async () => {
    const cases = fc.sample(printings, { seed: database ? 4 : 5, numRuns: 10 }).map((printing, number) => {
      const pieces = split(serialise(printing.secret, printing.chain), printing.shares);
      return { ...printing, isOwn: number % 2 === 0, pieces: pieces.map((piece) => piece.toString('base64')) };
    });
    const webhooks = await receiveWebhooks();
    const config = { web: { commands: ['*'], log: 'json' }, webhooks: [webhooks.config] };
    const files = {
      'cuecard.config.js': `export default ${JSON.stringify(config)};`,
      'cases.json': JSON.stringify(cases),
    };
    const project = createProject({ ...FILES, ...files }, env());
    const server = await project.serve();
    const read = async (route) => JSON.stringify((await server.request('GET', route)).body);

    async function print({ secret, isOwn }, number) {
      if (!isOwn) await server.answer(await server.begin('keep'), secret);
      const run = await server.answer(await server.begin('print', { number: String(number) }), isOwn ? secret : 'none');
      expect(run).toMatchObject({
        status: 'failed',
        attempts: [{}, {}],
        error: { message: expect.stringContaining('********') },
      });

      return Promise.all(['', '/log', '/log/lines', '/events'].map((part) => read(`/runs/${run.id}${part}`)));
    }

    const api = (await Promise.all(cases.map(print))).flat().join() + (await read('/runs'));
    await expect.poll(() => webhooks.bodies.length).toBe(cases.length);
    await server.begin('late');
    await expect.poll(() => server.printed.stdout).toContain('********');
    const places = {
      api,
      csv: await read('/history/export?format=csv'),
      ndjson: await fetch(`${server.url}/api/history/export`, {
        headers: { authorization: `Bearer ${project.env.CUECARD_TOKEN}` },
      }).then((reply) => reply.text()),
      webhooks: webhooks.bodies.join(),
      logs: server.printed.stdout + server.printed.stderr,
      database: await dump(project, database),
    };

    const traces = cases.flatMap(({ secret, chain }) => tracesOf(secret, chain));
    for (const [place, text] of Object.entries(places)) {
      expect(text, place).toContain('********');
      // The text that a search reads is in lower case.
      const found = traces.filter((trace) => text.includes(trace) || text.includes(trace.toLowerCase()));
      expect(found, place).toEqual([]);
    }
  });
});
