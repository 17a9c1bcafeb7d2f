import { expect, test } from 'vitest';
import { describeWith } from '../support/programs.ts';
import { bin, createProject } from '../support/project.ts';
import { openProgram } from '../support/pty.ts';

describeWith('bash', 'prompts in a shell script', (bash) => {
  function prepare(script) {
    const project = createProject();
    project.remove('cuecard.config.js');

    return { project, args: ['-c', `cuecard() { "${process.execPath}" "${bin}" "$@"; }\n${script}`] };
  }

  function atTerminal(script) {
    const { project, args } = prepare(script);

    return openProgram(project, bash, args);
  }

  function piped(script, input = '') {
    const { project, args } = prepare(script);
    const { child, finished } = project.launch(bash, ['--norc', ...args]);
    child.stdin.end(input);

    return finished;
  }

  test('the question is drawn on the terminal, and only the answer is captured', async () => {
    const terminal = atTerminal(`
      name=$(cuecard prompt text "Name?" --validate min:3)
      secret=$(cuecard prompt password "Secret?" 2>/dev/null)
      cuecard prompt confirm "Sure?"; sure=$?
      size=$(cuecard prompt select "Size?" small "very large")
      extras=$(printf 'milk\\nsugar\\nice\\n' | cuecard prompt multiselect "Extras?" --default ice)
      echo "[$name|\${#secret}|$sure|$size|$extras]"`);

    for (const [shown, keys] of [
      ['Name?', 'Z\r'],
      ['at least 3', 'oë\r'],
      ['Secret?', 'hunter2\r'],
      ['Sure?', 'n\r'],
      ['very large', '\x1b[B\r'],
      ['sugar', ' \r'],
    ]) {
      await terminal.shows(shown);
      terminal.type(keys);
    }

    expect(await terminal.exitCode()).toBe(0);
    expect(terminal.screen()).toContain('[Zoë|7|1|very large|milk\nice]');
    expect(terminal.written()).not.toContain('hunter2');
  });

  test('Ctrl-C prints no answer, and exits 130', async () => {
    const terminal = atTerminal('name=$(cuecard prompt text "Name?" --default Ada); echo "[$name|$?]"');
    await terminal.shows('Ada');
    terminal.press('ctrl+c');

    await terminal.shows('[|130]');
  });

  test.each([
    ['a pipe', 'cat | questions'],
    ['a file', 'cat > answers; questions < answers'],
    ['a socket', 'questions'],
  ])('from %s, each prompt takes one line and leaves the rest', async (_, line) => {
    const script = `questions() { cuecard prompt text A; cuecard prompt confirm B && cuecard prompt select C x y; cat; }; ${line}`;

    expect(await piped(script, 'Zoë\nyes\ny\nrest\n')).toMatchObject({ code: 0, stdout: 'Zoë\ny\nrest\n' });
  });

  test('with nobody to ask, a default is not consent', async () => {
    expect(await piped('cuecard prompt confirm "Go?" --default yes < /dev/null')).toMatchObject({
      code: 2,
      stderr: expect.stringContaining('--answer go=<value>'),
    });
    expect((await piped('cuecard prompt confirm "Go?" --default yes -n')).code).toBe(0);
    expect((await piped('cuecard prompt multiselect Pick a b --answer pick=b --json')).stdout).toBe('[\n  "b"\n]\n');
  });

  test('style prints coloured text', async () => {
    expect((await piped('cuecard prompt style --fg red --bold --ansi "<b>" text')).stdout).toBe(
      '\x1b[1;31m<b> text\x1b[0m\n',
    );
    expect((await piped('cuecard prompt style --fg red text')).stdout).toBe('text\n');
  });

  test.each([
    ['style --fg rouge text', '"rouge" is not a colour'],
    ['select Pick', 'There is nothing to choose from'],
    ['select Pick red --default rde', '"rde" is not among the options'],
    ['text', 'Missing <label>'],
  ])('prompt %s is a usage error', async (line, message) => {
    expect(await piped(`cuecard prompt ${line}`)).toEqual({
      code: 2,
      stdout: '',
      stderr: expect.stringContaining(message),
    });
  });
});
