import { Console } from 'node:console';
import { randomBytes } from 'node:crypto';
import fs from 'node:fs';
import { inspect } from 'node:util';
import { describe, expect, test, vi } from 'vitest';
import { download, info, password, task, text } from '../../../src/index.ts';
import { command, createApp } from '../../support/app.ts';

// Vitest's own console does not write to the process's streams.
const console = new Console(process.stdout, process.stderr);
const LINES = 'BEGIN KEY\nQQQQQQQQ1\nQQQQQQQQ2\nQQ3\nQQQQQQQQ4\nQQ5\nQQ6\nEND OF THE KEY QQQQQQQQQQQQQQQQQQQQQQQQQQQQ';

const recorded = (signature, handle) => command({ signature, history: true }, handle);
const node = (io, script, options) => io.exec(process.execPath, ['-e', script], options);
const unique = () => `pw-${randomBytes(6).toString('hex')}`;

/** The record of a run that conceals a secret and then does some work. */
async function recordOf(secret, work, config) {
  const app = createApp([recorded('work', (io) => work(io, io.conceal(secret)))], config);

  return app.record((await app.execute('work')).runId);
}

describe("a run's own secret", () => {
  test.each([
    [LINES, "{\n  key: '********'\n}\n"],
    ['QQ"QQ\\QQ', "{ key: '********' }\n"],
    ['QQ"QQ\'QQ`QQ', "{ key: '********' }\n"],
  ])('%j is masked in an object that is logged', async (secret, shown) => {
    expect((await recordOf(secret, () => console.log({ key: secret }))).stepOutputs.handle).toBe(shown);
  });

  test("is masked before a silent program's last lines are taken", async () => {
    const script = 'console.error("Bad key:\\n" + process.env.KEY); process.exit(2)';
    const { error } = await recordOf(LINES, (io) => node(io, script, { silent: true, env: { KEY: LINES } }));

    expect(error.message).toMatch(/exited with code 2\.\nBad key:\n\*{8}$/);
  });

  test('is masked as other languages write it in JSON', async () => {
    const print = (io) => io.exec('printf', ['%s\n', String.raw`"QQ\u00e4/QQ" "QQä\/QQ" "\"QQ\\u00E4\\\/QQ\""`]);

    expect((await recordOf('QQä/QQ', print)).stepOutputs.handle).toBe('"********" "********" "\\"********\\""\n');
  });

  test("is masked when it reaches a task's log line by line", async () => {
    const work = () =>
      task('Reading', ({ write }) => {
        for (const line of LINES.split('\n')) write(`${line}\n`);
        throw new Error('Failed');
      });

    expect((await recordOf(LINES, work)).stepOutputs.handle).toBe('Reading...\n  ********\nReading: failed\n');
  });

  test('is masked when another program prints between its halves', async () => {
    const work = async (io) => {
      const script =
        'process.stdout.write("QQQ-"); setInterval(() => fs.existsSync(process.argv[1]) && (console.log("QQQQ"), process.exit()), 5)';
      const flag = `${process.env.CUECARD_DATABASE}.flag`;
      await io.exec(process.execPath, ['-e', script, flag], {
        onOutput: (piece) => piece === 'QQQ-' && io.exec('echo', ['between']).then(() => io.exec('touch', [flag])),
      });
    };

    expect((await recordOf('QQQ-QQQQ', work)).stepOutputs.handle).toBe('between\n********\n');
  });

  test('is masked when the console and the command each write a part, with a colour code split between writes', async () => {
    const work = (io) => {
      process.stdout.write('QQQQQQ');
      io.write('-\x1b[3');
      io.line('1mQQQQ');
    };

    expect((await recordOf('QQQQQQ-QQQQ', work)).stepOutputs.handle).toBe('********\n');
  });

  test("is masked before a message cuts it, and before a file's name is made safe", async () => {
    const work = async (io, secret) => {
      await download({ name: `${secret}.txt`, content: '' });
      await io.call(`${'x'.repeat(73)} ${secret}`);
    };
    vi.spyOn(process, 'cwd').mockReturnValue(createApp([]).database.replace(/runs\.db$/, ''));
    const record = await recordOf('QQQQ:QQQQ', work).finally(() => vi.restoreAllMocks());

    expect(record).toMatchObject({ stepOutputs: { handle: expect.stringContaining('.txt') }, status: 'failed' });
    expect(JSON.stringify(record)).not.toContain('QQ');
  });

  test('is masked when a validator prints it, and then refuses it', async () => {
    const validate = (value) => console.log('Trying', value) ?? `${value} is wrong.`;
    const app = createApp([recorded('login', () => password({ label: 'Password', validate }))]);
    const { runId } = await app.execute('login', { answers: { password: unique() } });

    expect((await app.record(runId)).stepOutputs.handle).toBe('Trying ********\n');
  });

  test('is masked in any spelling in what was stored before it was concealed', async () => {
    const work = async (io) => {
      io.line(`${encodeURIComponent('QQ ä/QQ')} ${btoa('WWWWWW')}`);
      await io.once('commit', () => {});
      io.conceal(['QQ ä/QQ', 'WWWWWW']);
    };
    const app = createApp([recorded('work', work)]);
    const { runId } = await app.execute('work');

    expect((await app.record(runId)).stepOutputs.handle).toBe('******** ********\n');
    expect(fs.readFileSync(app.database, 'latin1') + fs.readFileSync(`${app.database}-wal`, 'latin1')).not.toMatch(
      /QQ%20|V1dXV1dX/,
    );
  });
});

describe("Cuecard's own secrets", () => {
  test('its key, its token and the passwords in its addresses are masked', async () => {
    const [key, token, forSync] = [randomBytes(32).toString('base64'), unique(), unique()];
    createApp([]);
    vi.stubEnv('CUECARD_KEY', key);
    vi.stubEnv('CUECARD_TOKEN', token);
    vi.stubEnv('PGPASSWORD', forSync);
    const work = async (io) => {
      await io.exec('printenv', ['CUECARD_KEY', 'CUECARD_TOKEN', 'PGPASSWORD']);
      return { key, token };
    };

    expect(await recordOf('', work)).toMatchObject({
      stepOutputs: { handle: '********\n'.repeat(3) },
      result: { key: '********', token: '********' },
    });
  });

  test('so is the key in its file', async () => {
    const work = (io) => io.exec('cat', [process.env.CUECARD_DATABASE.replace(/db$/, 'key')]);

    expect((await recordOf('', work)).stepOutputs.handle).toBe('********\n');
  });

  test('a message that ends like the start of one does not tell so', async () => {
    const record = await recordOf('', () => info('Hello abcd'), { headers: { authorization: 'abcdefghij' } });

    expect(record.stepOutputs.handle).toBe('Hello abcd\n');
  });
});

describe("another run's secret", () => {
  const leave = async () => vi.stubEnv('LEFT_BEHIND', await password('Password')) && undefined;

  test.each([
    ['with a record', recorded('leave', leave)],
    ['without one', command('leave', leave)],
  ])('that a run %s left in the environment is masked in output and errors', async (_, leaving) => {
    const show = recorded('show', async (io) => {
      await io.exec('printenv', ['LEFT_BEHIND']);
      console.log({ left: process.env.LEFT_BEHIND });
      await io.call('fail', {}, { throwOnError: false }).catch(() => {});
      await task('Again', ({ write }) =>
        io.exec('sh', ['-c', 'echo $LEFT_BEHIND >&2; exit 1'], { silent: true, onOutput: write }),
      );
    });
    const fail = command('fail', () => Promise.reject(new Error(process.env.LEFT_BEHIND)));
    const app = createApp([leaving, show, fail]);
    const secret = unique();
    await app.execute('leave', { answers: { password: secret } });

    const record = await app.record((await app.execute('show')).runId);

    expect(record.stepOutputs.handle).toMatch(/^\*{8}\n{ left: '\*{8}' }\n/);
    expect(record.error.message).toMatch(/\n\*{8}$/);
    expect(JSON.stringify(record)).not.toContain(secret);
  });

  test('is not masked in input, answers, results or what the command shows, where that would confirm a guess', async () => {
    const guess = recorded('guess {word}', async (io) => {
      io.line(io.argument('word'));
      console.log(io.argument('word'), 'seven77');
      return text('Answer');
    });
    const app = createApp([recorded('keep {word}', (io) => void io.conceal([io.argument('word'), 'seven77'])), guess]);
    const word = unique();
    await app.execute(['keep', word]);

    expect(await app.record((await app.execute(['guess', word], { answers: { answer: word } })).runId)).toMatchObject({
      input: { word },
      answers: [{ value: word }],
      result: word,
      stepOutputs: { handle: `${word}\n******** seven77\n` },
    });
  });

  test("is masked in the process's warnings", async () => {
    const secret = unique();
    const listeners = { 'command:finished': () => Promise.reject(new Error(secret)) };
    const write = vi.spyOn(process.stderr, 'write').mockReturnValue(true);
    await createApp([recorded('work', (io) => void io.conceal(secret))], { listeners }).execute('work');
    const written = write.mock.calls.map(([line]) => line);
    write.mockRestore();

    expect(written).toEqual(['A listener for command:finished failed: ********\n']);
  });
});

test('a secret is masked as the numbers of its bytes', async () => {
  const secret = 'sk-live-0123456789';
  const print = command({ signature: 'print', history: true }, (io) => {
    io.conceal(secret);
    io.line(JSON.stringify(Buffer.from(secret)));
    io.line(inspect(new TextEncoder().encode(secret)));
  });
  const app = createApp([print]);
  const { stepOutputs } = await app.record((await app.execute('print')).runId);

  expect(stepOutputs.handle.replace(/\s/g, '')).toBe('{"type":"Buffer","data":[********]}Uint8Array(18)[********]');
});
