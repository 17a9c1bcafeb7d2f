import { expect, test } from 'vitest';
import {
  answerWith,
  button,
  describeInBrowser,
  expectAccessible,
  expectGoneAfter,
  expectVisible,
  field,
  link,
  signIn,
} from '../support/browser.ts';
import { createProject } from '../support/project.ts';
import { createPlatform, insertUsers, sqliteDatabase, USERS, usersOf } from '../sync/platforms.ts';

describeInBrowser('sync', ({ newPage }) => {
  test('is set up, watched and repaired from its pages', async () => {
    const hq = await (await createPlatform('hq', { sync: "send: ['users']" })).serve();
    const schema = [
      'CREATE TABLE users (uuid TEXT UNIQUE, email TEXT UNIQUE)',
      "INSERT INTO users VALUES ('own', '<b>@example.com')",
    ];
    const shop = await (await createPlatform('shop', { sync: "receive: ['users']", schema })).serve();
    const page = await newPage();
    const card = (name) => page.getByRole('region', { name, exact: true });
    await hq.sql(insertUsers('a', '<b>'));
    await signIn(page, hq, hq.server);

    await page.goto(hq.url);
    await link(page, 'Platforms').click();
    await link(page, 'Add a platform').click();
    await page.getByLabel(/^Name/).fill('shop');
    await page.getByLabel(/^Url/i).fill(shop.url);
    await button(page, 'Start command').click();
    await expectVisible(page.getByText('Show the secret'));
    await link(page, 'Platforms').click();
    await expectVisible(card('shop'));
    await expectAccessible(page);
    await link(card('shop'), 'Show the secret').click();
    const secret = await page.getByText(/^whsec_/).textContent();
    await page.reload();
    await expectVisible(page.getByText('has been shown already'));
    expect(JSON.stringify(await hq.runs())).not.toContain(secret);
    await shop.cli('sync:platforms:add', 'hq', hq.url, `--secret=${secret}`);

    await link(page, 'Syncs').click();
    await link(page, 'New sync').click();
    await button(page, 'Start command').click();
    for (const option of ['users', 'shop']) {
      await page.getByRole('radio', { name: option }).check();
      await button(page, 'Next').click();
    }
    await expectVisible(field(page, 'Excluded columns'));
    await button(page, 'Next').click();
    await expectVisible(page.getByText('has no column "role"'));
    await answerWith(page, 'Excluded columns', 'role');
    await expectVisible(page.getByText('1 record had to be set aside'));

    await link(page, 'Syncs').click();
    await expectGoneAfter(card('users-to-shop'), () => link(page, 'Off (0)').click());
    await expectVisible(page.getByText('There are none.'));
    await link(page, 'Failing (1)').click();
    await expectVisible(card('users-to-shop'));
    await expectAccessible(page);
    await link(card('users-to-shop'), 'Show errors').click();
    await expectVisible(card('uuid=<b>').getByText('UNIQUE constraint failed'));
    await page.setViewportSize({ width: 360, height: 700 });
    await expectAccessible(page);

    await link(card('uuid=<b>'), 'Retry').click();
    await button(page, 'Start command').click();
    await expectVisible(page.getByText('It is set aside again').first());
    await link(page, 'Syncs').click();
    await shop.sql("DELETE FROM users WHERE uuid = 'own'");
    await hq.cli('sync:retry');
    await expectVisible(card('users-to-shop').getByText('Up to date'));
    expect(await shop.users()).toEqual(usersOf('<b>', 'a'));
  });

  test('is installed by its wizard', async () => {
    const database = sqliteDatabase();
    await database.query(USERS.replace('SERIAL', 'INTEGER PRIMARY KEY'));
    const project = createProject({ 'cuecard.config.js': "export default { web: { commands: ['sync:install'] } };" });
    const [server, page] = await Promise.all([project.serve(), newPage()]);
    await signIn(page, project, server);

    async function next(question, choose = () => {}) {
      await expectVisible(page.locator('form').getByText(question));
      await choose();
      await button(page, 'Next').click();
    }

    await page.goto(`${server.url}/commands/sync:install`);
    await button(page, 'Start command').click();
    await answerWith(page, 'What is this platform called?', 'hq');
    await next("Where is the application's database?", () => page.getByRole('radio', { name: /SQLite/ }).check());
    await answerWith(page, 'Path of the file', database.location);
    await next('may leave', () => page.getByRole('checkbox', { name: 'users' }).check());
    await next('may other platforms write');
    await next('Is this the primary');
    await next('Link a platform now?', () => page.getByRole('radio', { name: 'Later' }).check());

    await expectVisible(page.getByText('Sync is set up'));
    expect((await project.run(['sync:status'])).stdout).toContain('hq has no syncs');
  });
});
