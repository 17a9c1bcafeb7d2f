import fs from 'node:fs';
import { expect, test } from 'vitest';
import {
  button,
  describeInBrowser,
  expectAbsent,
  expectAccessible,
  expectGoneAfter,
  expectVisible,
  field,
  heading,
  link,
  pickOption,
  texts,
} from '../support/browser.ts';
import { MARKUP } from './commands.ts';
import { PHONE, scenarios } from './scenario.ts';

const DOCUMENT =
  '### Deep\n\n**Bold** `code` [docs](https://example.com/docs) [bad](javascript:alert(1))\n\n###### Deeper\n\n> Quote\n\n3. three\n4. four\n\n| | B |\n|---|---|\n| 1 | 2 |\n\n---\n\n```\nlisting\n```';

const EVERYTHING = `
  for (const look of ['intro', 'note', 'info', 'warning', 'error', 'alert', 'outro']) cue[look]('A ' + look);
  for (const tone of ['info', 'success', 'warning', 'error']) cue.callout({ tone, title: tone, text: 'Text', items: ['One'] });
  cue.grid(['a', 'b', 'long'.repeat(40)]);
  cue.link('https://example.com/', 'Example');
  cue.link('javascript:alert(1)', 'Trap');
  cue.markdown(${JSON.stringify(DOCUMENT)});
  cue.notify('Ready', 'Come back');
  await cue.download({ name: 'report.csv', content: 'a,b' });`;

describeInBrowser('output', ({ openConsole }) => {
  const run = scenarios(openConsole);

  test('every kind shows on the run and in its details, with only safe links', async () => {
    const { page } = await run(EVERYTHING, { screen: PHONE });

    async function expectEverything(level) {
      await texts(page.locator('.message')).toHaveLength(14);
      await texts(page.locator('.entries a[rel="noopener noreferrer"]')).toEqual(['Example', 'docs']);
      await texts(page.locator(`.markdown h${level}, .markdown h${level} ~ h${level + 1}`)).toEqual(['Deep', 'Deeper']);
      await expectAbsent(page.locator('a[href^=javascript]'), { beside: page.locator('.markdown') });
      await expectAccessible(page);
    }

    await expectVisible(heading(page, 'Command completed'));
    await expectEverything(2);

    const [download] = await Promise.all([
      page.waitForEvent('download'),
      link(page, 'report.csv 3 bytes Download').click(),
    ]);
    expect(download.suggestedFilename()).toBe('report.csv');
    expect(fs.readFileSync(await download.path(), 'utf8')).toBe('a,b');

    await link(page, 'View details').click();
    await expectVisible(heading(page, 'Answers'));
    await expectEverything(3);
  });

  test('a title names the tab, and a clear folds earlier output away, except in the details', async () => {
    const { page } = await run("io.write('before'); cue.title('Deploying'); cue.clear(); io.write('after');");

    await texts(page.locator('.log')).toEqual(['after']);
    expect(await page.title()).toBe('Deploying');
    await button(page, 'Show earlier output').click();
    await texts(page.locator('.log')).toEqual(['beforeafter']);

    await link(page, 'View details').click();
    await expectVisible(heading(page, 'Answers'));
    await texts(page.locator('.log')).toEqual(['beforeafter']);
    expect(await page.title()).toBe('try · Cuecard');
  });

  test('streamed text flows as one block', async () => {
    const { page } = await run(
      "await cue.stream((async function* () { for (let n = 0; n < 40; n++) yield sleep(5, 'word '); })());",
    );

    await texts(page.locator('.log')).toEqual(['word '.repeat(40).trim()]);
  });

  test('the page follows new output, until the user scrolls away from its end', async () => {
    const { project, page } = await run(`
      for (const part of ['first', 'second', 'third']) {
        await until(part);
        for (let count = 0; count < 30; count++) cue.note('Filler');
        cue.note('End of the ' + part);
      }
      await until('never');`);

    async function isInViewOnceWritten(part) {
      project.write(part, '');
      const { y } = await page.getByText(`End of the ${part}`).boundingBox();

      return y < page.viewportSize().height;
    }

    expect(await isInViewOnceWritten('first')).toBe(true);
    expect(await isInViewOnceWritten('second')).toBe(true);

    await page.evaluate(() => scrollBy(0, -500));
    const place = await page.evaluate(() => scrollY);
    expect(await isInViewOnceWritten('third')).toBe(false);
    expect(await page.evaluate(() => scrollY)).toBe(place);
  });

  test('only a new notification, in a hidden tab, goes to the system', async () => {
    const { project, page } = await run("cue.notify('Old'); await until('go'); cue.notify('New', 'Come back');");
    await expectVisible(page.getByText('Old'));

    await page.addInitScript(() => {
      window.shown = [];
      window.Notification = class {
        static permission = 'default';
        static requestPermission = async () => Object.assign(window.Notification, { permission: 'granted' }).permission;

        constructor(title, { body }) {
          window.shown.push([title, body]);
        }
      };
    });
    await page.reload();
    await expectGoneAfter(button(page, 'Allow notifications'), () => button(page, 'Allow notifications').click());

    await page.evaluate(() => Object.defineProperty(document, 'hidden', { value: true }));
    project.write('go', '');
    await expectVisible(page.getByText('Come back'));
    expect(await page.evaluate(() => window.shown)).toEqual([['New', 'Come back']]);
  });

  test('activities change in place, with a known, an unknown and an empty total', async () => {
    const { project, page } = await run(
      `const bar = cue.progress({ label: 'Copying', total: 4, hint: 'photos' });
      bar.advance(1);
      cue.progress('Scanning').advance(7);
      await cue.progress({ label: 'Nothing', steps: 0 }, () => {});
      await cue.task('Building', async (task) => { task.line('compiling'); await until('built'); });
      bar.advance(3);
      bar.finish();
      await cue.spin('Pushing', () => { throw new Error('Refused'); });`,
      { screen: PHONE },
    );
    const position = (name) =>
      expect.poll(() => page.getByRole('progressbar', { name }).evaluate((bar) => bar.position));

    await texts(page.locator('.activity .log')).toEqual(['compiling']);
    await position('Copying').toBe(0.25);
    await position('Scanning').toBe(-1);
    await position('Nothing').toBe(1);
    await expectAccessible(page);

    await expectGoneAfter(page.locator('.spinner, progress:indeterminate'), () => project.write('built', ''));
    await texts(page.locator('.activity [role=status]')).toEqual([
      'Copying: Done',
      'Scanning: Failed',
      'Nothing: Done',
      'Building: Done',
      'Pushing: Failed',
    ]);
    await position('Copying').toBe(1);
    await expectAccessible(page);
  });

  test('an activity whose process dies shows as stopped', async () => {
    const { project, server, page } = await run("await cue.spin('Pushing', () => until('never'));");
    await expectVisible(page.locator('.activity .spinner'));

    await server.kill();
    await project.serve(server.port);

    await texts(page.locator('.activity [role=status]')).toEqual(['Pushing: Stopped']);
    await expectAccessible(page);
  });

  test('markup stays text in every kind of output and prompt', async () => {
    const { page, next } = await run(`
      const m = ${JSON.stringify(MARKUP)};
      cue.alert(m); cue.callout({ title: m, text: m, items: [m] }); cue.grid([m]); cue.link('https://example.com/', m);
      cue.markdown(m); cue.notify(m, m);
      await cue.task(m, (task) => task.line(m));
      await cue.form({ name: 'all', label: m, hint: m, fields: {
        row: { kind: 'datatable', label: m, headers: [m], rows: [[m]], default: 0 },
        people: { kind: 'multisearch', label: 'People', options: () => [m] },
      } });`);

    async function expectAsText(count) {
      await expect.poll(async () => (await page.locator('main').textContent()).split(MARKUP).length - 1).toBe(count);
      expect(await page.locator('main :is(img, b)').count()).toBe(0);
    }

    await expectVisible(field(page, 'People'));
    await pickOption(page, 'People', 'img', MARKUP);
    await expectAsText(20);

    await next();
    await expectVisible(heading(page, 'Command completed'));
    await expectAsText(15);
  });
});
