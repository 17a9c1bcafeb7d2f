// A program that redraws a line with carriage returns, as a meter does.

import fc from 'fast-check';
import { expect, test } from 'vitest';
import { task } from '../../src/index.ts';
import { plainText, textOf } from '../../src/output/plain.ts';
import { appendOutput, foldRedraws, RedrawReader } from '../../src/output/redraws.ts';
import { EMPTY_TRANSCRIPT, extend } from '../../src/ui/live/transcript.ts';
import { attendant, command, createApp } from '../support/app.ts';
import { flowFile } from '../support/flow-file.ts';
import { emulatedTerminal } from '../terminal/support.ts';
import { serveInProcess } from '../web/in-process.ts';

// The pauses put the updates, and the two halves of a CRLF, into events of their own.
const PIECES = ['Start\r\n', 'Copying a long name 1%\r', '\x1b[32m50%\x1b[0m\r60%', '\r\x1b[K100%\r', '\nEnd\n'];
const METER = ['-c', 'for piece; do printf %s "$piece"; sleep 0.06; done', 'sh', ...PIECES];
const SHOWN = 'Start\n100%\nEnd\n';

const withoutReturns = (text) => text.replaceAll('\r\n', '\n');
const onPage = (events) =>
  events
    .reduce((transcript, event) => extend(transcript, [event]), EMPTY_TRANSCRIPT)
    .entries.map(({ output }) => textOf(output.spans))
    .join('');

async function served(steps) {
  const server = await serveInProcess({
    'cuecard.config.js': "export default { name: 'acme', web: { commands: ['*'] } };",
    'commands/copy.js': flowFile({}, steps),
  });

  return async (...routes) => {
    const run = await server.begin('copy');
    const replies = await Promise.all(routes.map((route) => server.request('GET', `/runs/${run.id}${route}`)));

    return [run, ...replies.map(({ body }) => body)];
  };
}

test.each([
  ['a wide terminal', { columns: 80 }],
  ['a terminal in which it wraps', { columns: 10 }],
  ['a terminal without escape codes', { ansi: false }],
])('is one line in %s, and exec() returns all of it', async (_, options) => {
  const user = emulatedTerminal(options);
  const app = createApp([command('copy', (io) => io.exec('sh', METER))]);
  const { result } = await app.execute('copy', { frontEnd: user.terminal });

  await user.showsOnly('Start', '100%', 'End');
  expect(result.stdout).toBe(PIECES.join(''));
});

test('is one line in the page, the log and the record', async () => {
  const read = await served(`async run() { await this.exec('sh', ${JSON.stringify(METER)}); }`);
  const [run, { events }, log, { lines, total }] = await read('/events', '/log', '/log/lines');

  expect([onPage(events), log, run.stepOutputs.run].map(withoutReturns)).toEqual([SHOWN, SHOWN, SHOWN]);
  expect([total, ...lines.map(({ spans }) => textOf(spans))]).toEqual([3, 'Start', '100%', 'End']);
});

test("is one line when a command's own code draws it, and its updates do not fill the record", async () => {
  const read = await served(
    "run() { process.stdout.write('Start\\n'); for (let n = 0; n <= 20000; n++) process.stdout.write('\\r' + n); }",
  );
  const [, { events }] = await read('/events');

  expect(onPage(events)).toBe('Start\n20000');
  expect(JSON.stringify(events).length).toBeLessThan(20_000);
});

test("is one line that changes in a task's log, and one line in the error of a silent program", async () => {
  const frontEnd = attendant();
  const app = createApp([
    command('copy', (io) =>
      task('Copying', async ({ write }) => {
        for (const piece of ['Start\n10%\r', '20%\r']) {
          write(piece);
          await expect.poll(() => frontEnd.events.at(-1).log).toEqual(['Start', piece.slice(-4, -1)]);
        }
        await io.exec("printf '1%%\\r2%%\\rNo space\\r\\n' >&2; exit 1", [], { shell: true, silent: true });
      }),
    ),
  ]);
  await app.execute('copy', { frontEnd });

  expect(frontEnd.events.map(plainText).join('')).toMatch(/code 1\.\nNo space\n/);
});

test.each([
  ['shows', "this.line('Deleting all\\rNothing to do')"],
  ['logs', "process.stdout.write('Deleting all\\rNothing to do\\n')"],
])('a carriage return in data that a command %s hides nothing', async (_, print) => {
  const read = await served(`run() { ${print}; }`);
  const [, { lines }] = await read('/log/lines');

  expect(lines.map(({ spans }) => textOf(spans))).toEqual(['Deleting all', 'Nothing to do']);
});

test('a secret with a carriage return in it is masked before the line is redrawn', async () => {
  const read = await served(
    "async run() { this.conceal('first-half\\rsecond-half'); await this.exec('printf', ['first-half\\rsecond-half\\n']); }",
  );
  const [, log] = await read('/log');

  expect(log).toBe('********\n');
});

test('leaves the same lines wherever the output is cut', () => {
  const piece = fc.string({ unit: fc.constantFrom('a', 'b', '\r', '\n'), maxLength: 6 });

  const property = fc.property(fc.array(piece), (pieces) => {
    const reader = new RedrawReader();
    const outputs = pieces.map((text) => ({ kind: 'text', spans: foldRedraws(reader.read([{ text }])) }));
    const events = outputs.map((output, index) => ({ type: 'output', step: '', number: index + 1, output }));
    const expected = pieces.join('').replace(/[^\n]*\r(?=[^\r\n])|\r+$/g, '');

    expect(onPage(events)).toBe(expected);
    expect(outputs.reduce(appendOutput, '')).toBe(expected);
  });
  fc.assert(property, { seed: 17, numRuns: 300 });
});
