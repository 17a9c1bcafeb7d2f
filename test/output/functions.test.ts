import fs from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { describe, expect, test, vi } from 'vitest';
import * as cue from '../../src/index.ts';
import { attendant, command, createApp, flow } from '../support/app.ts';
import { createProject } from '../support/project.ts';

const run = (work, line = '') => createApp([command('show', work)]).execute(`show ${line}`);

async function eventsOf(work) {
  const frontEnd = attendant();
  await createApp([command('show', work)]).execute('show', { frontEnd });

  return frontEnd.events;
}

async function showAll(word) {
  cue.title(word);
  cue.clear();
  for (const say of [cue.intro, cue.note, cue.info, cue.warning, cue.error, cue.alert, cue.outro])
    say(`${say.name} ${word}`);
  cue.callout({ title: word, text: word, items: [word] });
  cue.table([word], [[word]]);
  cue.grid([word, 2]);
  cue.link(`https://example.test/${word}`, word);
  cue.markdown(`# ${word}\n\n- \`${word}\``);
  cue.notify(word, word);
  await cue.stream([word.slice(0, 2), Buffer.from(word.slice(2))]);
  await cue.spin(word, () => {});
  await cue.task(word, ({ write }) => write(`${word}\nlast`) ?? Promise.reject(new Error('No'))).catch(() => {});
  await cue.progress({ label: word, steps: 0 }, () => {});
}

test('every output has a plain form, on its stream', async () => {
  const { output, errorOutput } = await run(() => showAll('word'));

  expect(output).toBe(`intro word
note word
info word
outro word
word
  word
  - word
+------+
| word |
+------+
| word |
+------+
word
2
word (https://example.test/word)
word

- word
word
`);
  expect(errorOutput).toBe(`Warning: warning word
Error: error word
Alert: alert word
word: word
word...
word: done
word...
  word
  last
word: failed
word...
word: done (0/0)
`);
  expect(await run(() => showAll('word'), '-q')).toMatchObject({
    output: '',
    errorOutput: 'Error: error word\nAlert: alert word\n',
  });
});

test('a secret is masked in every kind that is stored, and none is shown twice by a replay', async () => {
  const steps = {
    async show() {
      await showAll(await cue.password('PIN'));
      await cue.text('Go');
    },
  };
  const app = createApp([flow('show', steps)]);

  const { runId } = await app.execute('show --answer pin=ti*ge*r_42');

  expect(await app.resume(runId, { go: '' })).toMatchObject({ exitCode: 0, output: '', errorOutput: '' });
  const stored = fs.readFileSync(`${app.database}-wal`, 'latin1');
  for (const kind of ['title', 'markdown', 'activity', 'notify']) expect(stored).toContain(`"kind":"${kind}"`);
  expect(stored).not.toContain('r_42');
});

test('Markdown keeps HTML as text, and only safe links', async () => {
  const source =
    '<script>x</script>\n\n**a** <b>&amp; [b](javascript:alert(1)) [c](https://example.test/ü) ![d](data:image/png,x)\n\n- [x] e';

  const [{ blocks }] = await eventsOf(() => cue.markdown(source));

  expect(blocks[0]).toEqual({ type: 'paragraph', content: [{ text: '<script>x</script>' }] });
  expect(blocks[1].content.map(({ text }) => text).join('')).toBe('a <b>& b c d');
  expect(blocks[1].content.filter(({ url, bold }) => url || bold)).toEqual([
    { text: 'a', bold: true },
    { text: 'c', url: 'https://example.test/%C3%BC' },
  ]);
  expect((await run(() => cue.markdown('- [x] e\n\n1. f\n   - g'))).output).toBe('- [x] e\n\n1. f\n   - g\n');
  expect((await run(() => cue.markdown('>'.repeat(20_000)))).exitCode).toBe(0);
});

describe('progress', () => {
  async function* letters() {
    yield* 'ab';
  }

  test.each([
    [3, [0, 1, 2], 3],
    [new Set(['a']), ['a'], 1],
    [letters(), ['a', 'b'], null],
  ])('over %o gives the results in order', async (steps, items, total) => {
    let results = null;
    const events = await eventsOf(async () => {
      results = await cue.progress({ label: 'Work', steps }, (item) => [item]);
    });

    expect(results).toEqual(items.map((item) => [item]));
    expect(events.at(-1)).toMatchObject({ state: 'done', done: items.length, total, remaining: null });
  });

  test('estimates from the pace, and not from too little', async () => {
    const events = await eventsOf(() => {
      const now = vi.spyOn(process, 'uptime').mockReturnValue(0);
      const bar = cue.progress({ label: 'By hand', total: 100 });
      bar.start();
      for (const [time, steps] of [
        [100, 5],
        [2000, 15],
        [3000, 200],
      ]) {
        now.mockReturnValue(time / 1000);
        bar.advance(steps);
      }
      now.mockRestore();
    });

    expect(events.slice(1, 4).map(({ rate, remaining }) => [rate && Math.round(rate), remaining])).toEqual([
      [null, null],
      [10, 8000],
      [73, null],
    ]);
    expect(events.at(-1).state).toBe('done');
  });

  test('a million steps reach the front end as few events, and the store as fewer', async () => {
    const frontEnd = attendant();
    const app = createApp([
      command({ signature: 'many', history: true }, () =>
        cue.progress({ label: 'Many', steps: 1_000_000 }, () => {}).then(() => {}),
      ),
    ]);

    const { lastEvent, stepOutputs } = await app.record((await app.execute('many', { frontEnd })).runId);

    const { elapsed } = frontEnd.events.at(-1);
    expect(frontEnd.events.length).toBeLessThanOrEqual(3 + elapsed / 75);
    expect(lastEvent).toBeLessThanOrEqual(7 + elapsed / 390);
    expect(stepOutputs.handle).toBe('Many...\nMany: done (1,000,000/1,000,000)\n');
  });
});

test.each([
  ['spinner', () => cue.spin('Wait', () => new Promise(() => {}))],
  ['bar', () => cue.progress({ label: 'Wait', steps: Number.MAX_SAFE_INTEGER }, () => {})],
  [
    'stream',
    () =>
      cue.stream(
        (async function* endless() {
          for (;;) yield await sleep(1, '.');
        })(),
      ),
  ],
])('a cancel at a %s runs finally blocks', async (_, wait) => {
  const [controller, seen] = [new AbortController(), []];
  const waiting = command('wait', () => {
    setTimeout(() => controller.abort(), 5);
    return wait().finally(() => seen.push('finally'));
  });

  const { exitCode } = await createApp([waiting]).execute('wait', { signal: controller.signal });

  expect([exitCode, seen]).toEqual([130, ['finally']]);
});

test("a task's log takes a program's output, and keeps the last lines of a failure", async () => {
  const { errorOutput } = await run((io) =>
    cue.task('Count', ({ write }) => io.exec('sh', ['-c', 'seq 30; exit 1'], { silent: true, onOutput: write })),
  );

  expect(errorOutput).toMatch(/^Count\.\.\.\n {2}21\n(.*\n){8} {2}30\nCount: failed\n/);
});

test('in a plain script, a download overwrites nothing, and Ctrl-C at a spinner cleans up', async () => {
  const project = createProject({
    'report.csv': 'mine',
    'script.js': `
      import { download, spin } from 'cuecard';

      await download({ name: '../report.csv', content: 'theirs' });
      try {
        await spin('Waiting', () => new Promise((resolve) => { console.log('Ready'); setTimeout(resolve, 600000); }));
      } finally {
        console.log('Cleaned');
      }`,
  });
  const { printed, child, finished } = project.launch(process.execPath, ['script.js']);
  await expect.poll(() => printed.stdout).toContain('Ready');
  child.kill('SIGINT');

  expect(await finished).toMatchObject({
    code: 130,
    stdout: expect.stringMatching(/report-2\.csv.*\nReady\nCleaned\n$/s),
  });
  expect([project.read('report.csv'), project.read('report-2.csv')]).toEqual(['mine', 'theirs']);
});
