import { expect, test } from 'vitest';
import {
  button,
  describeInBrowser,
  expectAccessible,
  expectVisible,
  field,
  heading,
  link,
  texts,
} from '../support/browser.ts';
import { HOSTS, mount } from '../web/hosts.ts';
import { commands, MARKUP } from './commands.ts';
import { PHONE } from './scenario.ts';

const LOGO = '<svg xmlns="http://www.w3.org/2000/svg" width="96" height="24"><rect width="96" height="24"/></svg>';

function filesWith(web) {
  const config = `export default { name: 'acme', web: ${JSON.stringify({ commands: ['*'], ...web })} };`;

  return { ...commands, 'logo.svg': LOGO, 'cuecard.config.js': config };
}

describeInBrowser('the look of a console', ({ openConsole }) => {
  test('has the title, logo, accent and groups of the config, and their markup stays text', async () => {
    const title = `</title></script>${MARKUP}`;
    const groups = { [MARKUP]: ['survey', 'release'], Mail: ['greet'] };
    const { page, visit } = await openConsole(filesWith({ title, logo: 'logo.svg', accent: '#0a6d45', groups }));

    await visit('');
    await texts(page.getByRole('heading', { level: 2 })).toEqual([MARKUP, 'Mail', 'General']);
    await texts(page.locator('.brand-name')).toEqual([title]);
    await expect.poll(() => page.title()).toBe(`Run command · ${title}`);
    await expect.poll(() => page.locator('.logo').evaluate((image) => image.naturalWidth)).toBe(96);
    expect(await page.locator('b, img:not(.logo)').count()).toBe(0);

    await page.getByRole('link', { name: /^mail:send/ }).click();
    await page.mouse.move(0, 0);
    const fill = () => button(page, 'Start command').evaluate((each) => getComputedStyle(each).backgroundColor);
    await expect.poll(fill).toBe('rgb(10, 109, 69)');
  });

  test.for(['#ffee00', '#001'])('passes axe with the accent %s', async (accent) => {
    const { server, page, visit } = await openConsole(filesWith({ accent }));
    const { id } = await server.begin('release');

    await visit(`runs/${id}`);
    await expectVisible(field(page, 'Tag'));
    await expectAccessible(page);

    await visit('runs');
    await expectVisible(page.locator('table'));
    await expectAccessible(page);
  });
});

describeInBrowser('the language of a console', ({ newPage, openConsole }) => {
  test('a German browser gets German, through a whole run on a phone', async () => {
    const { page, visit } = await openConsole({ ...filesWith({}), uploaded: '' }, { ...PHONE, locale: 'de-DE' });

    await visit('commands/mail:send');
    await button(page, 'Befehl starten').click();
    await texts(page.getByRole('alert')).toEqual(['Diese Angabe ist erforderlich.']);
    expect(await page.locator('html').getAttribute('lang')).toBe('de');
    await expectAccessible(page);

    await visit('commands/release');
    await button(page, 'Befehl starten').click();
    await field(page, 'Tag').fill('v2');
    await expectAccessible(page);
    await button(page, 'Weiter').click();
    await page.getByRole('radio', { name: 'Ja' }).check();
    await button(page, 'Weiter').click();
    await expectVisible(heading(page, 'Befehl abgeschlossen'));
    await expectAccessible(page);

    await link(page, 'Details anzeigen').click();
    await expectVisible(page.getByText(/\d\d\.\d\d\.\d{4}, \d\d:\d\d:\d\d/).first());
    await expectAccessible(page);

    await visit('runs');
    await expectVisible(page.locator('table'));
    await expectAccessible(page);
  });

  test('an added language has its own plural forms, and English for what it leaves out', async () => {
    const count = { one: '{count} polecenie', few: '{count} polecenia', other: '{count} poleceń' };
    const languages = { pl: { commands: { title: MARKUP, count } } };
    const { page, visit } = await openConsole(filesWith({ language: 'pl', languages }));

    await visit('');
    await expectVisible(heading(page, MARKUP));

    for (const [query, found] of Object.entries({ say: '1 polecenie', ma: '2 polecenia', zz: '0 poleceń' })) {
      await field(page, 'Search commands').fill(query);
      await expectVisible(page.getByText(found));
    }
  });

  test('a choice at the sign-in page lasts, and stays under the path that the console is mounted at', async () => {
    const [host, page] = await Promise.all([mount(HOSTS['Express behind express.json()']), newPage()]);

    await page.goto(host.url);
    await button(page, 'Deutsch').click();
    await field(page, 'Zugriffstoken').fill('wrong');
    await button(page, 'Anmelden').click();
    await expectVisible(page.getByText('Dieses Zugriffstoken ist ungültig.'));

    await field(page, 'Zugriffstoken').fill(host.project.env.CUECARD_TOKEN);
    await button(page, 'Anmelden').click();
    await link(page.getByRole('navigation'), 'Ausführungen').click();
    await page.reload();
    await expectVisible(heading(page, 'Ausführungen'));

    const cookies = await page.context().cookies();
    expect(cookies.find(({ value }) => value === 'de').path).toBe(new URL(host.url).pathname.replace(/\/$/, ''));
  });
});
