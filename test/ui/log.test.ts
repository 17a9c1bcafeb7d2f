import fs from 'node:fs';
import { expect, test } from 'vitest';
import {
  button,
  describeInBrowser,
  expectAbsent,
  expectAccessible,
  expectVisible,
  field,
  heading,
  link,
  texts,
} from '../support/browser.ts';
import { MARKUP } from './commands.ts';
import { PHONE, scenarios } from './scenario.ts';

const row = (page, number) => page.locator(`[data-line="${number}"]`);
const countNodes = (page) => page.evaluate(() => document.querySelectorAll('*').length);

async function find(page, text) {
  await field(page, 'Search the log').fill(text);
  await page.keyboard.press('Enter');
}

describeInBrowser('a long log', ({ openConsole }) => {
  const start = scenarios(openConsole);

  test('of a million lines opens at its end, and can be scrolled, searched and downloaded whole', async () => {
    const { server, page, id } = await start(`
      await cue.text('Ready?');
      for (let line = 1; line <= 1e6; line++) io.line('line ' + line + '.');`);
    const address = page.url();
    await page.goto('about:blank');
    await server.answer(await server.settled(id), 'Go');

    const sizes = [];
    page.on(
      'response',
      (response) =>
        response.url().includes('/api/') &&
        sizes.push(
          response.body().then(
            ({ length }) => length,
            () => 0,
          ),
        ),
    );
    await page.goto(address);
    await texts(page.locator('.log')).toEqual([expect.stringMatching(/line 1000000\.$/)]);
    await texts(page.locator('.answer dd')).toEqual(['Go']);
    expect(
      await page.locator('.log').evaluate((box) => box.scrollHeight - box.scrollTop - box.clientHeight),
    ).toBeLessThan(2);
    expect(await countNodes(page)).toBeLessThan(500);

    async function expectLine(number) {
      await texts(row(page, number)).toEqual([`line ${number}.`]);
      expect(await countNodes(page)).toBeLessThan(500);
    }

    await link(page, 'Open the full log').click();
    await expectLine(1_000_000);
    await field(page, 'Lines of the log').evaluate((box) => box.scrollTo(0, (box.scrollHeight - box.clientHeight) / 2));
    await expectLine(500_000);
    await button(page, 'Go to start').click();
    await expectLine(1);
    await field(page, 'Lines of the log').press('PageDown');
    await expectLine(30);
    await field(page, 'Lines of the log').press('End');
    await expectLine(1_000_000);

    await find(page, 'LINE 543210.');
    await expectLine(543_210);
    await texts(page.locator('[aria-current] mark, .log-search [role=status]')).toEqual(['1 of 1', 'line 543210.']);
    expect((await Promise.all(sizes)).reduce((sum, size) => sum + size)).toBeLessThan(2e6);

    const [download] = await Promise.all([page.waitForEvent('download'), link(page, 'Download').click()]);
    const lines = fs.readFileSync(await download.path(), 'utf8').split('\n');
    expect([lines.length, lines.findIndex((line, index) => line !== `line ${index + 1}.`)]).toEqual([1_000_001, 1e6]);
  });

  test('is followed as it grows, until the user moves away from its end', async () => {
    const { project, page, visit, id } = await start(`
      for (const part of [0, 1, 2]) {
        if (part > 0) await until('part' + part);
        for (let line = 1; line <= 500; line++) io.line('line ' + (part * 500 + line));
      }
      await until('never');`);
    await visit(`runs/${id}/log`);
    await texts(row(page, 500)).toEqual(['line 500']);
    project.write('part1', '');
    await texts(row(page, 1000)).toEqual(['line 1000']);

    // Not the wheel: Chromium takes that on another thread, which may not yet have the page's own scroll to the end.
    await field(page, 'Lines of the log').evaluate((box) => box.scrollBy(0, -2000));
    await texts(row(page, 890)).toEqual(['line 890']);
    project.write('part2', '');
    await expectVisible(page.getByText('Full log, 1,500 lines'));
    await texts(row(page, 890)).toEqual(['line 890']);

    await button(page, 'Follow the end').click();
    await texts(row(page, 1500)).toEqual(['line 1500']);
  });

  test('keeps markup as text and any colour readable, and finds text far along a huge line', async () => {
    const colours = [
      '97',
      '30',
      '38;2;255;255;255',
      '38;5;16',
      '38;5;226',
      '48;5;17',
      '48;5;231',
      '41;97',
      '7;38;5;21',
    ];
    const printed = `${colours.map((codes) => `\x1b[${codes}m${codes}\x1b[0m`).join(' ')}\n`;
    const { page, visit, id } = await start(
      `await io.exec('printf', ['%s', ${JSON.stringify(printed)}]);
       io.line(${JSON.stringify(MARKUP)} + '\\n' + 'x'.repeat(2900) + '(needle)' + '\\n(needle)');`,
      { screen: PHONE },
    );
    await expectVisible(heading(page, 'Command completed'));
    await expectAccessible(page);

    await visit(`runs/${id}/log`);
    await texts(row(page, 2)).toEqual([MARKUP]);
    await find(page, '<b>');
    await texts(page.locator('mark')).toEqual(['<b>']);
    await expectAbsent(page.locator('main :is(img, b)'), { beside: page.locator('mark') });
    await expectAccessible(page);

    await find(page, '(needle');
    await expect.poll(async () => (await row(page, 5).locator('mark').boundingBox()).x).toBeLessThan(375);
    await button(page, 'Next match').click();
    await expectVisible(page.getByText('2 of 2'));
    await find(page, 'absent');
    await expectVisible(page.getByText('No matches'));
  });

  test('arrives by polling where streams do not get through', async () => {
    const { project, page } = await start(`io.line('one'); await until('go'); io.line('two'); await until('never');`);
    let refused = 0;
    await page.route('**/events?*', (route) => {
      if (route.request().headers().accept !== 'text/event-stream') return route.fallback();

      refused++;
      return route.abort();
    });
    await page.reload();
    await expect.poll(() => refused).toBeGreaterThan(0);

    project.write('go', '');
    await texts(page.locator('.log')).toEqual(['one\ntwo']);
  });
});
