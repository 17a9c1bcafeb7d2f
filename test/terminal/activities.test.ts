import { afterEach, beforeEach, describe, expect, onTestFinished, test, vi } from 'vitest';
import { textEvent } from '../../src/output/events.ts';
import { plainText } from '../../src/output/plain.ts';
import { createProject } from '../support/project.ts';
import { openProgram } from '../support/pty.ts';
import { emulatedTerminal, pipedTerminal } from './support.ts';

const AT_REST = { kind: 'activity', hint: '', done: 0, total: null, elapsed: 0, rate: null, remaining: null, log: [] };

/** Starts an activity, and returns the way to change it. */
function start({ terminal }, look: string, label: string, first = {}) {
  let activity = { ...AT_REST, id: label, look, label, state: 'started', ...first };
  const change = (changes) => {
    activity = { ...activity, state: 'active', ...changes };
    terminal.emit(activity);
  };
  terminal.emit(activity);
  onTestFinished(() => change({ state: 'done' }));

  return change;
}

describe('on a terminal', () => {
  // The clock stands still, and so do the spinners.
  beforeEach(() => void vi.spyOn(process, 'uptime').mockReturnValue(0));
  afterEach(() => void vi.restoreAllMocks());

  test('a spinner turns by itself, and leaves one line', async () => {
    const user = emulatedTerminal();
    const change = start(user, 'spinner', 'Fetching');
    await user.showsOnly('⠋ Fetching');
    vi.mocked(process.uptime).mockReturnValue(2);
    await user.showsOnly('⠴ Fetching  2s');

    change({ state: 'done', elapsed: 2000 });
    await user.showsOnly('✓ Fetching  2s');
  });

  test('a countdown runs down by itself', async () => {
    const user = emulatedTerminal();
    start(user, 'spinner', 'Bake', { remaining: 90_000 });
    await user.showsOnly('⠋ Bake  1m 30s left');
    vi.mocked(process.uptime).mockReturnValue(2);
    await user.showsOnly('⠴ Bake  1m 28s left');
  });

  test.each([
    [
      80,
      { done: 30, total: 120, rate: 15, remaining: 6000 },
      `  ${'█'.repeat(6)}${'░'.repeat(19)}  25%  30/120 · 15/s · 6s left`,
    ],
    [30, { done: 30, total: 120, rate: 15, remaining: 6000 }, '  ██░░░░░░░  25%  30/120'],
    [30, { total: 0 }, '  █████████ 100%  0/0'],
    [30, { done: 1200, rate: 40 }, '  ██░░░░░░░  1,200 · 40/s'],
  ])('in %i columns, a bar at %j is drawn on its event', async (columns, figures, bar) => {
    const user = emulatedTerminal({ columns });
    start(user, 'progress', 'Copying')(figures);

    expect(user.written()).toContain(bar.match(/█+/)[0]);
    await user.showsOnly('⠋ Copying', bar);
  });

  test.each([
    ['done', ['✓ Building']],
    ['failed', ['✗ Building', '  │ one', '  │ two', '  │ three']],
  ])('a task rolls its log, and ends as %s', async (state, lines) => {
    const user = emulatedTerminal({ rows: 5 });
    const change = start(user, 'task', 'Building');
    change({ log: ['one', 'two', 'three\x1b[2J'] });
    await user.showsOnly('⠋ Building', '  │ two', '  │ three');

    change({ state });
    await expect.poll(user.history).toBe(lines.join('\n'));
  });

  test('many at once fit the screen', async () => {
    const user = emulatedTerminal({ rows: 5 });
    const [first] = ['A', 'B', 'C', 'D'].map((label) => start(user, 'progress', label, { total: 2, done: 1 }));
    await user.showsOnly('⠋ A  50%', '⠋ B  50%', '  and 2 more');

    first({ state: 'done', done: 2 });
    await expect.poll(user.history).toBe('✓ A  2/2\n⠋ B  50%\n⠋ C  50%\n⠋ D  50%');
  });

  test('output prints above, whoever writes it, and streamed text stays in one piece', async () => {
    const user = emulatedTerminal();
    const { write } = user.stdout;
    const change = start(user, 'spinner', 'Working');
    user.stdout.write(Buffer.from('direct\n'));
    user.terminal.emit(textEvent('stdout', 'one '));
    change({});
    user.terminal.emit(textEvent('stdout', 'line\n'));
    await user.showsOnly('direct', 'one line', '⠋ Working');

    change({ state: 'done' });
    expect(user.stdout.write).toBe(write);
  });

  test('a prompt takes their place while it is open', async () => {
    const user = emulatedTerminal();
    const [first] = ['First', 'Second'].map((label) => start(user, 'spinner', label));
    user.ask({ kind: 'text' });
    await user.shows('╰─');
    first({ state: 'done' });
    await user.showsOnly('✓ First', '╭─ Name', '│', '╰─ enter submit');

    user.type('Ada\r');
    await user.showsOnly('✓ First', '✓ Name › Ada', '⠋ Second');
  });
});

test('on a pipe, long work gives a line at most every ten seconds', () => {
  const user = pipedTerminal();
  const change = start(user, 'progress', 'Copying', { total: 30 });
  for (let done = 1; done <= 25; done++) change({ done, elapsed: done * 1000, remaining: (30 - done) * 1000 });

  const started = plainText({ ...AT_REST, look: 'progress', label: 'Copying', state: 'started', total: 30 });
  expect(user.printed.stderr).toBe(`${started}Copying: 10/30, 20s left\nCopying: 20/30, 10s left\n`);
});

test("in a pipe, a day's countdown takes no lines, and a day's batch under a hundred", () => {
  const user = pipedTerminal();
  const countdown = start(user, 'spinner', 'Bake', { remaining: 86_400_000 });
  const batch = start(user, 'progress', 'Import', { hint: '2 failed' });
  for (let elapsed = 0; elapsed < 86_400_000; elapsed += 10_000)
    for (const change of [countdown, batch]) change({ elapsed });

  expect(user.printed.stderr).not.toContain('Bake:');
  expect(user.printed.stderr.match(/^Import: 0, 2 failed/gm).length).toBeLessThan(100);
});

describe('in a real terminal', () => {
  function openScript(work: string) {
    const project = createProject({
      'script.js': `import { spin } from 'cuecard';\nawait spin('Working', async () => { console.log('Logged'); ${work} });`,
    });

    return openProgram(project, process.execPath, ['script.js']);
  }

  test('synchronous work shows its spinner, and even a kill leaves the terminal sound', async () => {
    const terminal = openScript('for (;;);');
    await terminal.shows(/^Logged\n. Working/);
    await terminal.kill();

    expect(terminal.cursor().visible).toBe(true);
    expect(terminal.emulator.modes.wraparoundMode).toBe(true);
  });

  test('Ctrl-C ends a spinner, and exits 130', async () => {
    const terminal = openScript('await new Promise((resolve) => setTimeout(resolve, 60_000));');
    await terminal.shows(/^Logged\n. Working/);
    terminal.press('ctrl+c');

    expect(await terminal.exitCode()).toBe(130);
    expect(terminal.screen()).toMatch(/^Logged\n✗ Working[ \ds]*\nCancelled\.$/);
    expect(terminal.cursor().visible).toBe(true);
  });

  test('process.exit leaves nothing looking busy', async () => {
    const terminal = openScript('process.exit(3);');

    expect(await terminal.exitCode()).toBe(3);
    expect(terminal.screen()).toMatch(/^Logged\n✗ Working[ \ds]*$/);
    expect(terminal.cursor().visible).toBe(true);
  });
});
