import { expect, test } from 'vitest';
import { button, describeInBrowser, expectAccessible, expectVisible, field, link, texts } from '../support/browser.ts';
import { createNotes, expectInstalled, PASSWORD } from './support.ts';

describeInBrowser('installing the example in a browser', ({ newPage }) => {
  test('with a refusal, Back, Reset and a killed server', { timeout: 120_000 }, async () => {
    const project = createNotes({ storage: 'in the way' });
    project.write(
      'pages/site.ts',
      project.read('pages/site.ts').replace('fields:', "initialize: (_, io) => io.line('Hello'), fields:"),
    );
    let server = await project.host();
    const page = await newPage();
    const next = () => button(page, 'Next').click();
    const reach = (title) => expectVisible(page.getByRole('group', { name: title, exact: true }));
    const check = () => expectAccessible(page);

    async function fillInSite() {
      await reach('Site');
      await field(page, 'Site name').fill("Ada's notes");
      await field(page, 'I accept the licence').check();
      await next();
      await reach('Database');
    }

    await page.goto(`${server.url}/some/page`);
    await expectVisible(page.getByText('not installed yet'));
    await check();

    await page.goto(server.link());
    await texts(page.locator('.step-name')).toEqual(['Requirements', 'Site', 'Database', 'Administrator', 'Finish']);
    await next();
    await texts(page.getByRole('alert')).toEqual([expect.stringMatching(/check again.*storage is a file/s)]);
    await check();
    project.remove('storage');
    await next();

    await reach('Site');
    await next();
    await texts(page.getByRole('alert')).toEqual(['This must be accepted to go on.']);
    await check();
    await fillInSite();

    project.write('storage/taken.db', '');
    await field(page, 'Database name').fill('taken');
    await next();
    await texts(page.getByRole('alert')).toEqual(['storage/taken.db exists already. Choose another name.']);
    expect(await field(page, 'Database name').inputValue()).toBe('taken');
    await check();
    project.remove('storage/taken.db');
    await field(page, 'Database name').fill('first');
    await next();

    await reach('Administrator');
    await button(page, 'Back').click();
    await reach('Database');
    expect(await field(page, 'Database name').inputValue()).toBe('first');
    expect(project.exists('storage/first.db')).toBe(false);
    await next();

    await reach('Administrator');
    await button(page, 'Reset').click();
    await check();
    expect(project.exists('storage/first.db')).toBe(true);
    await button(page.getByRole('dialog'), 'Reset').click();
    await reach('Requirements');
    expect(project.exists('storage/first.db')).toBe(false);
    await next();
    await reach('Site');
    expect(await field(page, 'Site name').inputValue()).toBe('My notes');
    await texts(page.getByText('Hello')).toEqual(['Hello']);
    await fillInSite();
    await next();

    await reach('Administrator');
    const address = page.url();
    await server.kill();
    server = await project.host(server.port);
    await page.goto(server.url);
    expect(page.url()).toBe(address);
    await field(page, 'Email').fill('ada@example.com');
    await field(page, 'Password').fill(PASSWORD);
    await check();
    await next();

    await reach('Finish');
    await check();
    await next();
    await expectVisible(link(page, 'Open the application'));
    expect(await link(page, 'Run again').count()).toBe(0);
    await check();
    await link(page, 'Open the application').click();
    await texts(page.locator('body')).toEqual(["Ada's notes\n- Welcome to Ada's notes"]);
    expectInstalled(project);
  });
});
