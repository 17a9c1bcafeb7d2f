import { expect, test } from 'vitest';
import { button, describeInBrowser, expectVisible, field, link, texts } from '../support/browser.ts';
import { sharedConsole } from './scenario.ts';

const ECHO = 'handle: (io) => ({ ...io.arguments(), ...io.options() })';
const CENTS = "{ '~standard': { version: 1, vendor: 'test', validate: (value) => ({ value: value * 100 }) } }";

const COMMANDS = {
  refund: `
    signature: '{amount} {--quick} {--cache} {--format=csv} {--json} {--region=} {--note=} {--key=}',
    arguments: { amount: { type: 'number', schema: ${CENTS} } },
    options: {
      quick: { implies: { cache: true } },
      json: { conflicts: ['format'] },
      region: { env: 'REGION' },
      key: { secret: true },
    },
    ${ECHO}`,
  ship: `
    signature: '{--force} {--quick} {--cache} {--region=south}',
    options: {
      force: { env: 'FORCE' },
      quick: { implies: { cache: true } },
      region: { env: 'REGION' },
      teams: { choices: ['sales', 'ops', 'legal'], default: ['sales', 'ops'] },
      tags: { default: ['stable'] },
      archive: { optionalValue: true, default: 'old.zip' },
    },
    ${ECHO}`,
};

describeInBrowser("a command's form holds what the command will get", ({ newPage }) => {
  const app = sharedConsole(newPage, COMMANDS, { env: { FORCE: 'yes', REGION: 'north-7' } });
  const start = (page) => button(page, 'Start command').click();

  async function runAgain(input, prepare = async (_page) => {}) {
    const first = await app.server.begin('refund', input);
    const opened = await app.visit(`runs/${first.id}`);
    await prepare(opened.page);
    await link(opened.page, 'Run again').click();
    await expectVisible(field(opened.page, 'Amount'));

    return { first, ...opened };
  }

  test('"Run again" holds what was typed: no result of a schema, no default and no variable', async () => {
    const { first, page, result } = await runAgain({ amount: '12.5', json: 'yes', note: 'one\ntwo' });

    expect.soft(await field(page, 'Amount').inputValue()).toBe('12.5');
    expect.soft(await field(page, 'Format').inputValue()).toBe('');
    expect.soft(await field(page, 'Region').inputValue()).toBe('');
    expect.soft(await field(page, 'Note').inputValue()).toBe('one\ntwo');
    expect(page.url()).not.toContain('north-7');

    await start(page);
    expect(await result()).toEqual(first.result);
  });

  test('"Run again" lets go of an implied option with its cause, and names what it leaves out', async () => {
    const { page, result } = await runAgain({ amount: 1, quick: true, key: 'hunter22' });

    await field(page, 'Quick').uncheck();
    expect(await field(page, 'Cache').isChecked()).toBe(false);
    await texts(page.locator('.notice')).toEqual([expect.stringMatching(/^Not filled in.*: key\.$/)]);

    await start(page);
    expect(await result()).toMatchObject({ amount: 100, quick: false, cache: false });
  });

  test('"Run again" fills in nothing for a run whose typed input was not kept', async () => {
    const { page } = await runAgain({ amount: '12.5' }, (opened) =>
      opened.route(/api\/runs\/\w+$/, async (route) =>
        route.fulfill({ json: { ...(await (await route.fetch()).json()), givenInput: null } }),
      ),
    );

    expect(await field(page, 'Amount').inputValue()).toBe('');
    await expectVisible(page.getByText('What was typed for that run is not known'));
  });

  test('what a variable, a default or another option turns on is shown as on', async () => {
    const { page, result } = await app.visit('commands/ship');
    await field(page, 'Quick').check();

    for (const label of ['Force', 'Cache', 'sales', 'ops', 'Archive'])
      expect.soft(await field(page, label).isChecked(), label).toBe(true);
    expect.soft(await field(page, 'Tags 1').inputValue()).toBe('stable');
    expect(await field(page, 'Region').getAttribute('placeholder')).toBe('From the server’s REGION');
    expect(JSON.stringify((await app.server.request('GET', '/commands')).body)).not.toContain('north-7');

    for (const label of ['Force', 'sales', 'Archive']) await field(page, label).uncheck();
    await start(page);
    expect(await result()).toEqual({
      force: false,
      quick: true,
      cache: true,
      region: 'north-7',
      teams: ['ops'],
      tags: ['stable'],
      archive: false,
    });
  });

  test('a list that is emptied does not go back to its default unseen', async () => {
    const { page, errors } = await app.visit('commands/ship');

    await field(page, 'Tags 1').fill('beta');
    await field(page, 'Tags 1').clear();
    await start(page);

    await texts(errors).toEqual(['Give at least one value. Left empty, the command would get its default.']);
  });
});
