// Runbooks in real processes, which are killed.
import fs from 'node:fs';
import path from 'node:path';
import { expect, test, vi } from 'vitest';
import { describeOnBoth } from '../support/databases.ts';
import { effectsOf } from '../support/flow-file.ts';
import { createProject } from '../support/project.ts';

/** `held(file)` waits for as long as that file exists. Methods whose names start with `undo` are no steps. */
const runbook = (definition, methods) => `
  import fs from 'node:fs';
  import { setTimeout as delay } from 'node:timers/promises';
  import { callback, each, FlowCommand, sleep } from 'cuecard';

  const effect = (name) => fs.appendFileSync('effects', name + '\\n');
  const held = async (name = 'hold') => { while (fs.existsSync(name)) await delay(10); };
  const methods = { ${methods} };

  class Flow extends FlowCommand(${JSON.stringify(definition)}) {
    promptFlowSteps() { return Object.keys(methods).filter((name) => !name.startsWith('undo')); }
  }
  Object.assign(Flow.prototype, methods);
  export default Flow;`;

const batch = (definition, idempotent) =>
  runbook(
    definition,
    `async stepImport() {
      async function* rows() { for (let row = 1; row <= 1200; row++) yield row; }
      const { done } = await each(rows(), { name: 'rows', concurrency: 3, idempotent: ${idempotent} }, async (row) => {
        effect(row);
        if (row > 700) await held();
      });
      return { done };
    }`,
  );

const until = (check) => vi.waitUntil(check, { timeout: 30_000, interval: 25 });
const ended = (server, id) => until(() => server.record(id).then((run) => run.finishedAt && run));
const release = (project) => fs.rmSync(path.join(project.dir, 'hold'));
const hasDone = (project, effect) => until(() => effectsOf(project).includes(effect));
const repeated = (effects) => effects.filter((effect, index) => effects.indexOf(effect) !== index).sort();

describeOnBoth('after kill -9', ({ env }) => {
  const open = (commands) => {
    const files = Object.entries(commands).map(([name, source]) => [`commands/${name}.js`, source]);
    return createProject({ ...Object.fromEntries(files), hold: '', effects: '' }, env());
  };

  test.each([
    ['neither is', {}, false],
    ['only the batch is', {}, true],
    ['only the step is', { idempotent: true }, false],
    ['both are', { idempotent: true }, true],
  ])(
    'a batch repeats only the items that were under way, and unasked only if all is idempotent: %s',
    async (which, definition, idempotent) => {
      const project = open({ import: batch({ signature: 'import', ...definition }, idempotent) });
      const first = await project.serve();
      const { id } = await first.post('import');
      await hasDone(project, '703');
      await first.kill();
      release(project);
      const server = await project.serve();

      if (which !== 'both are') {
        expect(await ended(server, id)).toMatchObject({
          status: 'interrupted',
          error: { message: expect.stringContaining('"701", "702", "703".') },
        });
        expect(effectsOf(project)).toHaveLength(703);
        await server.request('POST', `/runs/${id}/retry`);
      }

      expect([(await ended(server, id)).result, repeated(effectsOf(project))]).toEqual([
        { done: 1200 },
        ['701', '702', '703'],
      ]);
    },
  );

  test("a terminal's sleep and callback go on in a server, and keep the lock meanwhile", async () => {
    const project = open({
      release: runbook(
        { signature: 'release', isolated: true },
        `async stepBake() { await this.once('a', () => effect('baking')); await sleep('2s'); },
         async stepBuild() {
           const build = await callback({ name: 'ci' });
           await this.once('b', () => fs.writeFileSync('url', build.url));
           return build.wait();
         }`,
      ),
    });
    const terminal = project.start(['release']);
    await until(() => terminal.printed.stderr.includes('Sleep'));
    await terminal.kill();
    const [{ id }] = await project.runs();

    expect((await project.run(['release'])).stderr).toContain(`as the run ${id}`);
    const first = await project.serve();
    await until(async () => (await first.record(id)).waits[0]?.kind === 'callback');
    await first.kill();
    const server = await project.serve(first.port);

    expect((await fetch(project.read('url'), { method: 'POST', body: '{"ok":true}' })).status).toBe(202);
    expect([(await ended(server, id)).result, effectsOf(project)]).toEqual([{ ok: true }, ['baking']]);
  });

  test('a rollback goes on where it was, and repeats a cut-off once() only when asked', async () => {
    const project = open({
      release: runbook(
        { signature: 'release', rollback: true },
        `stepA() {}, stepB() {}, stepC() { this.made = 'c1'; throw new Error('Not healthy'); },
         undoStepC() { effect('undo ' + this.made); },
         async undoStepB() { await this.once('b', () => effect('undo b')); effect('waiting'); await held(); },
         async undoStepA() { await this.once('refund', async () => { effect('refund'); await held('hold-refund'); }); }`,
      ),
    });
    project.write('hold-refund', '');
    let server = await project.serve();
    const { id } = await server.post('release');

    for (const [effect, file] of [
      ['waiting', 'hold'],
      ['refund', 'hold-refund'],
    ]) {
      await hasDone(project, effect);
      await server.kill();
      fs.rmSync(path.join(project.dir, file));
      server = await project.serve();
    }

    expect(await ended(server, id)).toMatchObject({
      status: 'failed',
      rollback: 'failed',
      rollbackError: { message: expect.stringContaining('once("refund") was under way') },
    });
    await server.request('POST', `/runs/${id}/rollback`);
    expect([(await ended(server, id)).rollback, effectsOf(project)]).toEqual([
      'done',
      ['undo c1', 'undo b', 'waiting', 'waiting', 'refund', 'refund'],
    ]);
  });

  test('an interrupted run rolls back on request, with what its once() calls had stored', async () => {
    const project = open({
      release: runbook(
        { signature: 'release', rollback: true },
        `async stepA() { await this.once('make', () => { this.made = 'a1'; }); effect('made'); await held(); },
         undoStepA() { effect('undo ' + this.made); }`,
      ),
    });
    const terminal = project.start(['release']);
    await hasDone(project, 'made');
    await terminal.kill();
    const [run] = await project.runs();

    expect(run).toMatchObject({ status: 'interrupted', rollback: 'available' });
    expect([(await project.run(['runs:rollback', run.id])).code, effectsOf(project)]).toEqual([0, ['made', 'undo a1']]);
  });

  test('children that a worker ends while their parent has no process are each counted once', async () => {
    const project = open({
      release: runbook(
        { signature: 'release' },
        `async stepAll() { return [(await each(['a', 'b', 'c'], { name: 'hosts', command: 'host', input: (name) => ({ name }), concurrency: 2 })).done]; }`,
      ),
      host: runbook({ signature: 'host {name}' }, `async stepOne() { effect(this.argument('name')); await held(); }`),
    });
    await project.work();
    const terminal = project.start(['release']);
    await until(async () => effectsOf(project).length === 2 && (await project.runs()).at(-1).status === 'waiting');
    await terminal.kill();
    release(project);

    const runs = await until(() => project.runs().then((all) => all.every(({ finishedAt }) => finishedAt) && all));
    expect([runs.at(-1).result, runs.length, effectsOf(project).sort()]).toEqual([[3], 4, ['a', 'b', 'c']]);
  });
});
