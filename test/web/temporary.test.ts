import { expect, test } from 'vitest';
import {
  answerWith,
  button,
  describeInBrowser,
  expectAbsent,
  expectAccessible,
  expectGoneAfter,
  expectVisible,
  field,
  heading,
  link,
} from '../support/browser.ts';
import { createProject } from '../support/project.ts';
import { openTerminal } from '../support/pty.ts';

const LINK = /http:\/\/127\.0\.0\.1:\d+\/sign-in\?code=[\w-]+/g;

// Nothing is exposed, and the hook refuses all: a command line needs neither.
const files = {
  'cuecard.config.js': 'export default { web: { authorize: () => false } };',
  'commands/greet.js': `import { defineCommand, text } from 'cuecard';
    export default defineCommand({
      signature: '{name} {--key=}',
      options: { key: { secret: true } },
      async handle(io) { io.line(io.argument('name') + ' from ' + (await text('City')) + ', ' + io.option('key')?.length); return 3; },
    });`,
  'commands/setup.js': `import { FlowCommand, text } from 'cuecard';
    export default class extends FlowCommand({ back: true }) {
      promptFlowSteps() { return ['stepName', 'stepCity', 'stepWork']; }
      async stepName() { this.name = await text('Name'); }
      async stepCity() { this.city = await text('City'); }
      async stepWork() {
        const job = await text('Job');
        await this.once('hire', () => {});
        this.line([this.name, this.city, job, await text('Start')].join());
      }
    }`,
};

async function linkIn(read) {
  await expect.poll(read).toMatch(new RegExp(`${LINK.source}\\s`));

  return read().match(LINK).at(-1);
}

describeInBrowser('a temporary server', ({ newPage }) => {
  test('--web asks for missing input and the prompts in the browser, and exits with the code', async () => {
    const project = createProject(files);
    const process = project.start(['greet', '--web', '--key=sesame']);
    const page = await newPage();

    await page.goto(await linkIn(() => process.printed.stderr));
    await field(page, 'Name').fill('Ada');
    await expectAbsent(field(page, 'Key'), { beside: field(page, 'Name') });
    await expectAbsent(link(page, 'Executions'), { beside: field(page, 'Name') });
    await button(page, 'Start command').click();
    await answerWith(page, 'City', 'Oslo');

    expect(await process.finished).toMatchObject({ code: 3, stdout: 'Ada from Oslo, 6\n' });
    await expectVisible(page.getByText('Ada from Oslo, 6'));
    await expectAbsent(button(page, 'Retry'), { beside: page.getByText('You can close this tab') });
    await expectAccessible(page);
  });

  test('a flow moves between the terminal and the browser, forwards and back, and both stay in step', async () => {
    const terminal = openTerminal(createProject(files), ['setup'], { columns: 120 });
    const page = await newPage();

    await terminal.shows('╭─ Name');
    terminal.type('Ada\r');
    await terminal.shows(/╭─ City[\s\S]*shift-tab back.*ctrl-o browser/);
    terminal.press('ctrl+o');
    await page.goto(await linkIn(terminal.screen));

    await answerWith(page, 'City', 'Oslo');
    await terminal.shows(/City.*Oslo[\s\S]*╭─ Job/);
    await expectVisible(field(page, 'Job'));
    await expectAccessible(page);

    await expectGoneAfter(page.locator('.answer', { hasText: 'Oslo' }), () => button(page, 'Back').click());
    await terminal.shows(/╭─ City\n.*Oslo/);
    await expect.poll(() => field(page, 'City').inputValue()).toBe('Oslo');

    terminal.press('shift+tab');
    await expect.poll(() => field(page, 'Name').inputValue()).toBe('Ada');
    await expectAbsent(button(page, 'Back'), { beside: field(page, 'Name') });
    await terminal.shows(/╭─ Name\n.*Ada/);
    terminal.type(' L\r\rcook\r');

    await expectVisible(field(page, 'Start'));
    await button(page, 'Back').click();
    await expectVisible(page.getByRole('alert').getByText('has already run "hire"'));
    await expectAccessible(page);
    terminal.press('shift+tab');
    await terminal.shows('has already run "hire"');

    await answerWith(page, 'Start', 'May');
    expect(await terminal.exitCode()).toBe(0);
    expect(terminal.screen()).toContain('Ada L,Oslo,cook,May');
    await expectVisible(heading(page, 'Command completed'));
  });
});

test('its link works once, for its own run only, and nothing starts before it is opened', async () => {
  const project = createProject(files);
  await project.run(['setup']);
  const [other] = await project.runs();
  const process = project.start(['greet', 'Ada', '--web']);
  const address = await linkIn(() => process.printed.stderr);
  const { origin } = new URL(address);

  expect((await fetch(`${origin}/api/runs`)).status).toBe(401);
  expect(await project.runs()).toHaveLength(1);

  const entered = await fetch(address, { redirect: 'manual' });
  const headers = { cookie: entered.headers.get('set-cookie').split(';')[0], 'content-type': 'application/json' };
  const status = async (method, route, body) =>
    (await fetch(`${origin}/api/${route}`, { method, headers, body })).status;

  expect((await fetch(address, { redirect: 'manual' })).status).toBe(403);
  expect(await status('GET', `runs/${other.id}`)).toBe(404);
  for (const route of ['history/export', 'history/days', `runs/${other.id}/log/lines`])
    expect(await status('GET', route)).toBe(404);
  expect(await status('POST', 'history/delete', JSON.stringify({ ids: [other.id] }))).toBe(404);
  expect(await status('POST', 'runs', '{"command":"setup"}')).toBe(404);
  expect(await status('POST', `${entered.headers.get('location')}/cancel`)).toBe(200);
  expect((await process.finished).code).toBe(130);
});

test('runs:resume --web continues a waiting run, and wrong input is refused before any link', async () => {
  const project = createProject(files);
  await project.run(['setup']);
  const [{ id }] = await project.runs();
  const process = project.start(['runs:resume', id, '--web']);

  expect(
    (await fetch(await linkIn(() => process.printed.stderr), { redirect: 'manual' })).headers.get('location'),
  ).toBe(`runs/${id}`);
  expect(await project.run(['greet', 'a', 'b', '--web'])).toMatchObject({
    code: 2,
    stderr: expect.not.stringContaining('http'),
  });
});

test('in line mode, "<" goes back and ">web" shows the link', async () => {
  const terminal = openTerminal(createProject(files), ['setup', '--no-ansi'], { columns: 120 });

  for (const [label, line] of [
    ['Name', 'Ada'],
    ['City', '<'],
    [/<\n+Name/, '>web'],
    [/code=.*\n>$/, ''],
    [/Answer: Ada\nCity[^<]*Type < to go back.\n>$/, 'Oslo'],
  ]) {
    await terminal.shows(label);
    terminal.type(`${line}\r`);
  }
  await terminal.shows('Job');
});
