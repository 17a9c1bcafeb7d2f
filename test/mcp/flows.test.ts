import { describe, expect, test } from 'vitest';
import { freePort } from '../../scripts/postgres.js';
import { answerWith, button, describeInBrowser, expectVisible, field } from '../support/browser.ts';
import { effectsOf, flowFile } from '../support/flow-file.ts';
import { createProject, exampleFiles } from '../support/project.ts';
import { addUser, PASSWORD } from '../web/people.ts';
import { accept, connect, createTools, runOf, textOf, WAYS } from './clients.ts';

const LONG = {
  'commands/long.js': `
    import { defineCommand, text } from 'cuecard';

    export default defineCommand({
      async handle(io) {
        const words = [];
        while (words.length < 15) words.push(await text({ label: 'Word', validate: 'min:2' }));
        io.line('Done');
        return { words };
      },
    });`,
};
const WORDS = Array.from({ length: 15 }, (_, index) => `w${index}`);
const ASK = {
  'commands/ask.js': flowFile({}, "async ask() { this.line('Before'); this.line('Hello ' + (await text('Name'))); }"),
};

describe.each(WAYS)('over $transport in $protocol', (way) => {
  test('the example wizard is completed by its user, who is asked again after a wrong answer', async () => {
    const project = createProject(exampleFiles());
    const { call, asked, errors } = await connect(project, way, {
      elicit: ['Not A Name!', 'web-shop', 'staging', ['cache'], true],
    });

    const result = await call('project_setup');
    expect(result).toMatchObject({ isError: false });
    expect(textOf(result)).toMatch(/Setting up web-shop for staging\.[\s\S]*web-shop is ready\./);
    expect(asked[1].message).toMatch(/^.+\n\nProject name$/);
    expect(asked[2].requestedSchema.properties.value).toMatchObject({
      default: 'local',
      oneOf: [{ const: 'local', title: 'Local' }, {}, {}],
    });
    expect(asked[3].message).toBe('Setting up web-shop for staging.\n\nWhich features?');
    expect(await project.runs()).toMatchObject([
      { status: 'completed', origin: 'mcp', answers: Array(4).fill({ origin: 'mcp' }) },
    ]);
    expect(errors).toEqual([]);
  });

  test('15 prompts are asked in turn, and past the cap on rounds the run keeps its place', async () => {
    const project = createTools(LONG);
    const { call, onRun, asked } = await connect(project, way, { elicit: WORDS });

    let result = await call('long');
    let calls = 1;
    for (; result.structuredContent.run?.status === 'waiting'; calls++)
      result = await onRun('continue_run', runOf(result));

    expect(result.structuredContent.run?.result ?? result.structuredContent).toEqual({ words: WORDS });
    expect([asked.length, calls, (await project.runs()).length]).toEqual([15, way.protocol === '2026' ? 3 : 1, 1]);
  });

  test('a client that cannot ask gives answers ahead, and the rest through plain tools', async () => {
    const { call, onRun } = await connect(createTools(LONG), way);
    const ahead = Object.fromEntries(
      WORDS.slice(0, 12).map((word, index) => [index ? `word#${index + 1}` : 'word', word]),
    );

    const first = await call('long', { answers: { ...ahead, 'word#13': 'x', wrod: 'y' } });
    expect(runOf(first)).toMatchObject({ status: 'waiting', prompt: { name: 'word#13', kind: 'text' } });
    expect(textOf(first)).toMatch(/at least 2[\s\S]*no prompt has taken "wrod"/);

    expect(await onRun('answer_prompt', runOf(first), { value: 'y' })).toMatchObject({ isError: true });
    const second = await onRun('answer_prompt', runOf(first), { value: 'w12', answers: { 'word#14': 'w13' } });
    expect(textOf(await onRun('answer_prompt', runOf(first), { value: 'late' }))).toContain('Already answered');
    expect(runOf(await onRun('answer_prompt', runOf(second), { value: 'w14' })).result).toEqual({ words: WORDS });
    expect(textOf(await onRun('read_run', runOf(first)))).toMatch(/^Done\n/);
  });

  test('declining cancels the run, and dismissing leaves it for the terminal or a later call', async () => {
    const project = createTools(ASK);
    const { call, onRun } = await connect(project, way, {
      elicit: ['decline', 'cancel', 'cancel'].map((action) => ({ action })),
    });

    expect(await call('ask')).toMatchObject({ isError: true, structuredContent: { run: { status: 'cancelled' } } });
    const [one, other] = [runOf(await call('ask')), runOf(await call('ask'))];
    expect(await project.run(['runs:resume', one.id], 'Ada\n')).toMatchObject({
      code: 0,
      stdout: expect.stringContaining('Hello Ada'),
    });
    expect(runOf(await onRun('cancel_run', other))).toMatchObject({
      status: 'cancelled',
      cancelledBy: { name: expect.any(String) },
    });
    expect((await call('cuecard_read_run')).structuredContent.runs.map(({ status }) => status)).toEqual([
      'cancelled',
      'completed',
      'cancelled',
    ]);
  });

  test('progress is reported, and cancelling the call cancels the run', async () => {
    const project = createTools({
      'commands/work.js': `
        import { once } from 'node:events';
        import { defineCommand, progress } from 'cuecard';

        export default defineCommand({
          async handle(io) {
            await progress({ label: 'Sending', steps: 3 }, () => {});
            await once(io.signal, 'abort');
          },
        });`,
    });
    const { call } = await connect(project, way);
    const [stop, reports] = [new AbortController(), []];

    const pending = call('work', {}, { signal: stop.signal, onprogress: (report) => reports.push(report) }).catch(
      () => 'stopped',
    );
    await expect.poll(() => reports.at(-1)).toEqual({ progress: 3, total: 3, message: 'Sending' });
    stop.abort();

    expect(await pending).toBe('stopped');
    await expect.poll(async () => (await project.runs())[0].status).toBe('cancelled');
  });
});

describeInBrowser('what only a person may answer', ({ newPage }) => {
  const FILES = {
    'commands/pay.js': flowFile(
      {},
      `
      async approve() { await approval({ label: 'Pay 900?', roles: ['finance'] }); },
      async pay() { effect('paid'); this.line('Paid'); }`,
    ),
    'commands/login.js': flowFile(
      {},
      "async login() { this.line('Got ' + (await password('Password')) + ' for ' + (await text('Name'))); }",
    ),
  };

  async function setUp(name, role) {
    const port = await freePort();
    const project = createTools(FILES, {}, `web: { url: 'http://127.0.0.1:${port}' }`);
    await addUser(project, name, role);
    const [server, page] = await Promise.all([project.serve(port), newPage()]);

    async function open(url) {
      await page.goto(url);
      await field(page, 'Name').fill(name);
      await field(page, 'Password').fill(PASSWORD);
      await button(page, 'Sign in').click();
    }

    return { project, server, page, open };
  }

  test.each(WAYS)('an approval is decided in the browser, over $transport in $protocol', async (way) => {
    const { project, server, page, open } = await setUp('grace', 'finance');
    const { call, onRun, asked } = await connect(project, way, {
      server,
      elicit: () => accept({ approved: true }),
      modes: { form: {}, url: {} },
    });

    const result = await call('pay', { answers: { 'pay-900': { approved: true } } });
    const run = runOf(result);
    expect(textOf(result)).toContain(`must decide at ${server.url}/runs/${run.id}`);
    expect(await onRun('answer_prompt', run, { value: { approved: true } })).toMatchObject({ isError: true });
    expect([asked, effectsOf(project)]).toEqual([[], []]);

    const waiting = onRun('continue_run', run);
    await open(run.url);
    await button(page, 'Approve').click();
    expect(textOf(await waiting)).toMatch(/Paid[\s\S]*has completed/);
    expect((await project.runs())[0].answers).toMatchObject([{ by: { name: 'grace' }, origin: 'web' }]);
  });

  test.each(WAYS)("a password is typed on the run's page, over $transport in $protocol", async (way) => {
    const { project, server, page, open } = await setUp('ada', 'admin');

    async function elicit({ mode, url }) {
      if (mode !== 'url') return 'Ada';

      await open(url);
      await expectVisible(button(page, 'Next'));
      await answerWith(page, 'Password', 'hunter2 hunter2');
      return { action: 'accept' };
    }

    const { call, asked } = await connect(project, way, { server, elicit, modes: { form: {}, url: {} } });
    const result = await call('login', { answers: { password: 'from the agent' } });

    expect(textOf(result)).toContain('Got ******** for Ada');
    expect(JSON.stringify([result, asked])).not.toContain('hunter2');
    expect((await project.runs())[0].answers).toMatchObject([
      { origin: 'web', by: { name: 'ada' } },
      { origin: 'mcp' },
    ]);
  });
});
