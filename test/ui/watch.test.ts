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
  signIn,
  texts,
} from '../support/browser.ts';
import { withChildren } from '../support/processes.ts';
import { createProject } from '../support/project.ts';
import { plain } from '../web/child-commands.ts';
import { addUser, PASSWORD } from '../web/people.ts';

const BROKEN = 'const one = 1;\nconst = 2;\n';
const CONFIG = "export default { name: 'acme', web: { commands: ['*'] } };";
const withSignature = (signature) => plain('io.line(JSON.stringify(io.arguments()));', `signature: '${signature}',`);
const asking = (label, greeting) => plain(`io.line('${greeting} ' + (await text('${label}')));`);

describeInBrowser('pages under web:serve --watch', ({ newPage }) => {
  async function open(files, address = '', flags = []) {
    const project = createProject(files);
    const server = withChildren(await project.serve(0, ['--watch', ...flags]));
    const page = await newPage();
    await signIn(page, project, server);
    await page.goto(`${server.url}/${address}`);

    return { project, server, page };
  }

  test('the list of commands follows, and keeps its search', async () => {
    const { project, page } = await open({ 'commands/db/seed.js': plain(''), 'commands/other.js': plain('') });
    await page.getByRole('searchbox').fill('db');

    project.write('commands/db/wipe.js', plain(''));
    await texts(page.locator('.command-name')).toEqual(['db:seed', 'db:wipe']);
    project.remove('commands/db/seed.js');
    await texts(page.locator('.command-name')).toEqual(['db:wipe']);
  });

  test('a start form follows, keeps what still fits, and outlasts a syntax error', async () => {
    const { project, page } = await open({ 'commands/greet.js': withSignature('{name} {town}') }, 'commands/greet');
    const input = (name) => page.getByRole('textbox', { name });
    await input('name').fill('Ada');
    await input('town').fill('London');

    project.write('commands/greet.js', BROKEN);
    await texts(page.locator('.code-place')).toEqual(['commands/greet.js:2']);
    await expectAccessible(page);
    await expectGoneAfter(page.locator('.code-problems'), () =>
      project.write('commands/greet.js', withSignature('{name} {year}')),
    );
    await input('year').fill('1815');
    await button(page, 'Start command').click();

    await expectVisible(page.getByText('{"name":"Ada","year":"1815"}'));
  });

  test.each([[[]], [['--workers=1']]])(
    "with %j, a run's page keeps an answer, and shows a prompt that has changed",
    async (flags) => {
      const { project, server, page } = await open({ 'commands/ask.js': asking('Name', 'Hello') }, '', flags);
      await page.goto(`${server.url}/runs/${(await server.begin('ask')).id}`);
      await expectVisible(field(page, 'Name'));

      project.write('commands/ask.js', asking('Your name', 'Hello'));
      await field(page, 'Your name').fill('Ada');
      const replayed = page.waitForResponse(/\/replay$/);
      project.write('commands/ask.js', asking('Your name', 'Welcome'));
      await replayed;
      await button(page, 'Next').click();

      await expectVisible(page.getByText('Welcome Ada'));
    },
  );

  test('a broken config shows above the page, which goes on, and a new title shows after the fix', async () => {
    const { project, server, page } = await open({ 'commands/ask.js': asking('Name', 'Hello') });
    await page.goto(`${server.url}/runs/${(await server.begin('ask')).id}`);

    project.write('cuecard.config.js', BROKEN);
    await expectVisible(page.getByText('The last version that started is still being served.'));
    await texts(page.locator('.code-place')).toEqual(['cuecard.config.js:2']);
    await answerWith(page, 'Name', 'Ada');
    await expectVisible(page.getByText('Hello Ada'));

    project.write('cuecard.config.js', CONFIG.replace('web: {', "web: { title: 'Back office',"));
    await expectAbsent(page.locator('.code-problems'), { beside: page.getByText('Back office') });
  });

  test('somebody who is no administrator is told in their language, without the source', async () => {
    const project = createProject({ 'commands/greet.js': BROKEN });
    await addUser(project, 'ada');
    const server = withChildren(await project.serve(0, ['--watch']));
    const page = await newPage({ locale: 'de-DE' });
    await page.request.post(`${server.url}/api/session`, { data: { name: 'ada', password: PASSWORD } });
    await page.goto(server.url);

    await expectAbsent(page.getByText('greet.js'), { beside: page.getByText('Ein Befehl lässt sich nicht laden') });
  });

  test("their run's page keeps an answer through a syntax error, and drops the failure of sending it", async () => {
    const project = createProject({ 'commands/ask.js': asking('Name', 'Hello') });
    await addUser(project, 'ada');
    const server = withChildren(await project.serve(0, ['--watch']));
    const page = await newPage();
    await page.request.post(`${server.url}/api/session`, { data: { name: 'ada', password: PASSWORD } });
    await page.goto(`${server.url}/commands/ask`);
    await button(page, 'Start command').click();
    await field(page, 'Name').fill('Ada');

    const hidden = page.waitForResponse((response) => /runs\/\w+$/.test(response.url()) && response.status() === 404);
    project.write('commands/ask.js', BROKEN);
    await hidden;
    await button(page, 'Next').click();
    await expectGoneAfter(page.locator('main').getByRole('alert').filter({ hasText: /\w/ }), () =>
      project.write('commands/ask.js', asking('Name', 'Welcome')),
    );
    await button(page, 'Next').click();

    await expectVisible(page.getByText('Welcome Ada'));
  });

  test.each(['', '/tools'])(
    'under "%s", the link of a start that failed follows each error, and signs in after the fix',
    async (base) => {
      const project = createProject(
        { 'cuecard.config.js': BROKEN, 'commands/greet.js': plain('') },
        { CUECARD_TOKEN: '' },
      );
      const { printed } = withChildren(project.start(['web:serve', '--port=0', '--watch', `--base-path=${base}`]));
      await expect.poll(() => printed.stdout).toMatch(/See the error at \S+\n/);
      const page = await newPage();
      await page.goto(printed.stdout.match(/http:\S+/)[0]);

      await expectVisible(heading(page, 'The application cannot start'));
      await expectVisible(page.getByText('cuecard.config.js:2'));
      await expectAccessible(page);
      project.write('cuecard.config.js', `\n${BROKEN}`);
      await page.getByText('cuecard.config.js:3').waitFor();

      project.write('cuecard.config.js', CONFIG);
      await page.getByText('greet', { exact: true }).waitFor();
      project.write('commands/wave.js', plain(''));
      await texts(page.locator('.command-name')).toEqual(['greet', 'wave']);
      expect(printed.stdout.match(/Sign in \(works once\)/g)).toHaveLength(1);
    },
  );
});
