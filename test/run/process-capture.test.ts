import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { AnsiReader } from '../../src/output/ansi.ts';
import { command, createApp } from '../support/app.ts';
import { createProject } from '../support/project.ts';

const commandOf = (body) => `import fs from 'node:fs';
  import { setTimeout as sleep } from 'node:timers/promises';
  import { defineCommand, text } from 'cuecard';
  export default defineCommand({ signature: '{word=}', history: true, async handle(io) { const word = io.argument('word'); ${body} } });`;
const logOf = async (server, { id }) => (await server.request('GET', `/runs/${id}/log`)).body;

describe('on a server', () => {
  test('what runs print by themselves lands in each run and in no other, masked and once', async () => {
    const talk = `io.conceal('sesame');
      for (const line of [1, 2]) { console.log(word, line); await sleep(20); }
      await new Promise((resolve) => process.stderr.write(Buffer.from('é ses').subarray(0, 1), resolve));
      process.stderr.write(Buffer.from('é ses').subarray(1));
      process.stderr.write('ame\\n');
      await text('More');`;
    const project = createProject({ 'commands/talk.js': commandOf(talk) });
    const server = await project.serve();
    const runs = await Promise.all(['a', 'b'].map((word) => server.begin('talk', { word })));

    expect(server.printed.stdout + server.printed.stderr).toMatch(/^Serving .*\n$/);
    await server.kill();
    const restarted = await project.serve();
    for (const run of runs) await restarted.answer(run, 'no');

    for (const run of runs)
      expect(await logOf(restarted, run)).toMatch(new RegExp(`^${run.input.word} 1\n${run.input.word} 2\né [^s]+\n$`));
  });

  test('an error in a callback of a run never ends the server, even one that has lost its run', async () => {
    const project = createProject({
      'commands/abort.js':
        commandOf(`io.signal.addEventListener('abort', async () => { throw new Error('In the listener'); });
        io.signal.addEventListener('abort', () => { throw new Error('At once'); });
        await text('Wait');`),
      'commands/lost.js': commandOf("queueMicrotask(() => { throw new Error('In a microtask'); });"),
      'commands/ask.js': commandOf("return text('Name');"),
    });
    const server = await project.serve();
    const [bystander, aborted] = [await server.begin('ask'), await server.begin('abort')];

    expect((await server.request('POST', `/runs/${aborted.id}/cancel`)).body.status).toBe('cancelled');
    await server.begin('lost');
    await expect.poll(() => server.printed.stderr).toContain('In a microtask');
    expect((await server.answer(bystander, 'Ada')).result).toBe('Ada');
  });

  test('process.exit() and stray errors end the run, and not the server', async () => {
    const project = createProject({
      'commands/exit.js': commandOf("try { process.exit(Number(word)); } catch {} await text('Not asked');"),
      'commands/timer.js': commandOf(
        'setTimeout(() => process.exit(4)); await sleep(60000, null, { signal: io.signal });',
      ),
      'commands/reject.js': commandOf(
        "Promise.reject(new Error('Stray')); await sleep(60000, null, { signal: io.signal });",
      ),
      'commands/late.js': commandOf("setTimeout(() => { fs.writeFileSync('late', ''); process.exit(5); }, 200);"),
    });
    const server = await project.serve();

    expect(await server.begin('exit', { word: '3' })).toMatchObject({
      status: 'failed',
      exitCode: 3,
      error: { message: 'exit called process.exit(3).' },
    });
    expect(await server.begin('exit', { word: '0' })).toMatchObject({ status: 'completed', exitCode: 0 });
    expect(await server.begin('timer')).toMatchObject({ status: 'failed', exitCode: 4 });
    expect(await server.begin('reject')).toMatchObject({ status: 'failed', error: { message: 'Stray' } });
    await server.begin('late');
    await expect
      .poll(() => server.printed.stderr)
      .toContain('late left an error behind after its end: late called process.exit(5).');
    expect((await server.request('GET', '/runs')).body.runs).toHaveLength(5);
  });

  test('output is capped with a mark, across a restart too, and the run goes on', async () => {
    const flood =
      "for (let line = 0; line < 5000; line++) io.line('0123456789'); await text('More'); io.line('after'); return 'done';";
    const project = createProject({
      'cuecard.config.js': "export default { runs: { maxOutput: 10240 }, web: { commands: ['*'] } };",
      'commands/flood.js': commandOf(flood),
    });
    const server = await project.serve();
    const waiting = await server.begin('flood');
    await server.kill();
    const restarted = await project.serve();

    expect((await restarted.answer(waiting, 'x')).result).toBe('done');
    const log = await logOf(restarted, waiting);
    expect(log).toMatch(/^(0123456789\n){900,940}.*The output has reached its limit of 10 KB\. [^\n]*\n$/);
  });
});

test('at a terminal, a recorded run prints as it is, keeps a copy, and records its process.exit()', async () => {
  const project = createProject({
    'commands/talk.js': commandOf(
      "setInterval(() => {}, 1000); console.log('\\x1b[2Kraw'); io.line('own'); process.exit(0);",
    ),
  });

  expect(await project.run(['talk'])).toEqual({ code: 0, stdout: '\x1b[2Kraw\nown\n', stderr: '' });
  expect(await project.runs()).toMatchObject([{ status: 'completed', stepOutputs: { handle: 'raw\nown\n' } }]);
});

test('execute() captures direct writes, survives process.exit(), and puts the hooks away', async () => {
  const before = [process.exit, process.stdout.write];
  const app = createApp([command('quit', () => process.stdout.write('bye\n') && process.exit(7))]);

  expect(await app.execute('quit')).toMatchObject({ exitCode: 7, output: 'bye\n' });
  expect([process.exit, process.stdout.write]).toEqual(before);
});

describe('colours', () => {
  test("of a child process become the looks of its output's spans", async () => {
    const events = [];
    const paint = command('paint', (io) =>
      io.exec('printf', [
        '\\033[1;31mred\\033[m \\033[38;5;208mor\\033[48;2;0;1;255mange\\033[0m\\033[2J\\033]0;title\\007.',
      ]),
    );
    await createApp([paint]).execute('paint', { frontEnd: { emit: (event) => events.push(event), ask() {} } });

    expect(events.flatMap(({ spans }) => spans)).toEqual([
      { text: 'red', fg: 'red', options: ['bold'] },
      { text: ' ' },
      { text: 'or', fg: '#ff8700' },
      { text: 'ange', fg: '#ff8700', bg: '#0001ff' },
      { text: '.' },
    ]);
  });

  test('are read the same wherever the text is cut, and leave no escape behind', () => {
    const code = fc
      .constantFrom('0', '', '1', '4', '22', '31', '92', '39', '44', '38;5;9', '38;5;300', '38;2;1;2;3', '4:3')
      .map((each) => `\x1b[${each}m`);
    const text = fc
      .array(fc.oneof(code, fc.constantFrom('a', 'm', '[1:2m', '\n', '\x1b[K')), { maxLength: 12 })
      .map((parts) => parts.join(''));
    const letters = (...pieces) => {
      const reader = new AnsiReader();
      return pieces
        .flatMap((piece) => reader.read(piece))
        .flatMap((span) => [...span.text].map((letter) => ({ ...span, text: letter })));
    };

    const property = fc.property(text, fc.nat(60), (whole, cut) => {
      expect(letters(whole.slice(0, cut), whole.slice(cut))).toEqual(letters(whole));
      expect(letters(whole).map((span) => span.text)).not.toContain('\x1b');
    });
    fc.assert(property, { seed: 6, numRuns: 500 });
  });
});

test("a waiting run keeps what it relays of its own program, and its timer's output, beside other runs", async () => {
  const relay = `const { spawn } = await import('node:child_process');
    const { info } = await import('cuecard');
    spawn('sh', ['-c', 'until test -e go; do sleep 0.02; done; echo Code']).stdout.on('data', (code) => {
      info(String(code).trim());
      setTimeout(() => console.log('Later'));
    });
    await text('Done');`;
  const project = createProject({ 'commands/relay.js': commandOf(relay), 'commands/other.js': commandOf('') });
  const server = await project.serve();
  const run = await server.begin('relay');
  await server.begin('other');
  project.write('go', '');

  await expect.poll(() => logOf(server, run)).toMatch(/Code\s+Later/);
});
