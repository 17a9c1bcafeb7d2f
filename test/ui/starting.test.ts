import { expect, test } from 'vitest';
import {
  button,
  describeInBrowser,
  expectAbsent,
  expectFocused,
  expectGoneAfter,
  expectVisible,
  field,
  heading,
  link,
  texts,
} from '../support/browser.ts';
import { commands } from './commands.ts';

describeInBrowser('choosing and starting a command', ({ openConsole }) => {
  test('the list is searched by name and description', async () => {
    const { server, page, visit } = await openConsole(commands);
    const names = page.locator('.command-name');
    await visit('');
    await texts(names).toEqual(['flood', 'greet', 'markup', 'release', 'survey', 'mail:send']);

    await field(page, 'Search commands').fill('nothing like it');
    await expectVisible(heading(page, 'No matching commands'));

    await field(page, 'Search commands').fill('MESSAGE mail');
    await texts(names).toEqual(['mail:send']);

    await page.keyboard.press('Enter');
    await expectVisible(heading(page, 'mail:send'));
    expect(page.url()).toBe(`${server.url}/commands/mail%3Asend`);

    await page.goBack();
    await expectVisible(heading(page, 'Run command'));
  });

  test('the form has a control for each input, and shows errors in place', async () => {
    const { server, page, visit } = await openConsole(commands);
    await visit('commands/mail%3Asend');

    await field(page, 'Retries').fill('many');
    await button(page, 'Start command').click();
    await texts(page.getByRole('alert')).toEqual(['This is required.', expect.stringContaining('not a whole number')]);
    await expectFocused(field(page, 'Recipient'));
    expect(await field(page, 'Retries').inputValue()).toBe('many');

    await expectGoneAfter(page.getByRole('alert'), async () => {
      await field(page, 'Recipient').fill('0042');
      await field(page, 'Retries').fill('3');
    });

    await field(page, 'Files 1').fill('a, b.txt');
    await button(page, 'Add another').click();
    await expectFocused(field(page, 'Files 2'));
    await page.keyboard.type('c.txt');
    await button(page, 'Add another').click();
    await field(page, 'Dry run').check();
    await field(page, 'Track').uncheck();
    await field(page, 'Archive').check();
    await field(page, 'Priority').selectOption({ label: 'high' });
    await field(page, 'support').check();
    await field(page, 'Api key').fill('hunter2-hunter2');
    expect(await field(page, 'Api key').getAttribute('type')).toBe('password');

    await button(page, 'Start command').click();
    await expectAbsent(page.getByRole('list', { name: 'Steps' }), { beside: heading(page, 'Command completed') });
    expect(JSON.parse(await field(page, 'Result').textContent())).toEqual({
      recipient: '0042',
      files: ['a, b.txt', 'c.txt'],
      'dry-run': true,
      retries: 3,
      priority: 'high',
      team: ['support'],
      'api-key': 15,
      subject: 'Hello',
      track: false,
      archive: true,
    });

    await link(page, 'Start new command').click();
    expect(page.url()).toBe(`${server.url}/`);
  });

  test('a double click makes one run, and one answer', async () => {
    const { server, page, visit } = await openConsole(commands);
    await visit('commands/survey');

    await button(page, 'Start command').dblclick();
    await field(page, 'Your name').fill('Ada');
    await button(page, 'Next').dblclick();
    await expectVisible(field(page, 'Nickname'));

    // A slow double click: its second half lands on the next prompt, which would accept being left empty.
    await button(page, 'Next').hover();
    await page.mouse.down({ clickCount: 2 });
    await page.mouse.up({ clickCount: 2 });
    await field(page, 'Nickname').fill('Countess');
    await page.keyboard.press('Enter');
    await expectVisible(field(page, 'API key'));

    const { runs } = (await server.request('GET', '/runs')).body;
    expect(runs.map((run) => run.answers.map((answer) => answer.value))).toEqual([['Ada', 'Countess']]);
  });

  test('starting again after a lost response finds the same run', async () => {
    const { server, page, visit } = await openConsole(commands);
    const loseResponse = (route) => route.fetch().then(() => route.abort());
    await visit('commands/greet');
    await page.route('**/api/runs', loseResponse, { times: 1 });

    await button(page, 'Start command').click();
    await texts(page.getByRole('alert')).toEqual(['The server cannot be reached. Try again in a moment.']);
    await button(page, 'Start command').click();
    await expectVisible(heading(page, 'Command completed'));

    expect((await server.request('GET', '/runs')).body.runs).toHaveLength(1);
  });

  test('what is empty or missing is explained', async () => {
    const config = "export default { name: 'acme' };";
    const { page, visit } = await openConsole({ ...commands, 'cuecard.config.js': config });
    const titles = {
      '': 'No commands yet',
      runs: 'No executions yet',
      'commands/greet': 'Command not found',
      'runs/unknown': 'Run not found',
      'runs/unknown/details': 'Run not found',
    };

    for (const [address, title] of Object.entries(titles)) {
      await visit(address);
      await expectVisible(heading(page, title));
    }
  });
});
