import { expect, test } from 'vitest';
import {
  button,
  describeInBrowser,
  expectAbsent,
  expectAccessible,
  expectFocused,
  expectGoneAfter,
  expectVisible,
  field,
  heading,
  link,
  texts,
} from '../support/browser.ts';
import { createProject } from '../support/project.ts';
import { addUser, signedIn } from '../web/people.ts';
import { badges, confirmed, group, runbookFile, signInAs } from './runbook.ts';
import { PHONE } from './scenario.ts';

const flow = (body) => ({ 'commands/try.js': runbookFile({}, `async stepWait() { ${body} }`) });
const card = (page, label) => page.locator('.prompt', { hasText: label });
const BAKE = "await sleep({ for: '30m', label: 'Bake <b>it</b>' });";

describeInBrowser('waits in the browser', ({ newPage, openConsole }) => {
  test('what is typed at one prompt, and the focus, outlast the end of other waits and a restart', async () => {
    const { project, server, page, visit } = await openConsole(
      flow(`
        const later = sleep({ for: '1h', label: 'Nap' }).then(() => text('Fourth'));
        this.line((await Promise.all([text('First'), text('Second'), text('Third'), later])).join('+'));`),
    );
    const { id } = await server.begin('try');
    await visit(`runs/${id}`);
    await expectVisible(group(page, 'Nap'));
    await expectFocused(field(page, 'First'));
    await field(page, 'Third').fill('c');
    await field(page, 'Second').fill('b');
    await expectAccessible(page);

    const { waits, prompts } = await server.record(id);
    await expectGoneAfter(field(page, 'First'), () => server.submit({ id, prompt: prompts[0] }, 'a'));
    await server.request('POST', `/runs/${id}/waits/${waits.find(({ kind }) => kind === 'timer').id}/skip`, {});
    await expectVisible(field(page, 'Fourth'));
    await expectFocused(field(page, 'Second'));

    await server.kill();
    await project.serve(server.port);
    await page.keyboard.press('Enter');
    await expectFocused(field(page, 'Third'));
    await page.keyboard.press('Enter');
    await expectFocused(field(page, 'Fourth'));
    await page.keyboard.type('d');
    await page.keyboard.press('Enter');

    await expectVisible(page.getByText('a+b+c+d'));
    await expectAbsent(page.getByRole('alert'), { beside: heading(page, 'Command completed') });
  });

  test('whoever has typed at a prompt that somebody else answers is told, also after answering another', async () => {
    const { server, page, visit } = await openConsole(
      flow("await Promise.all(['A', 'B', 'C'].map((each) => text(each)));"),
    );
    const { id } = await server.begin('try');
    await visit(`runs/${id}`);
    await field(page, 'B').fill('mine');
    await field(page, 'A').fill('a');
    await expectGoneAfter(field(page, 'A'), () => page.keyboard.press('Enter'));

    await server.submit(await server.record(id), 'theirs');

    await expectVisible(page.getByText(/^Already answered by/));
  });

  test('an approver gets only their own approvals, in the inbox and on the page', async () => {
    const project = createProject(
      flow(`await Promise.all([['QA', 'qa'], ['Ops', 'ops'], ['Costs', 'ops']].map(
        ([label, role]) => approval({ label: label + ' agrees?', roles: [role] })));`),
    );
    await Promise.all([addUser(project, 'ada'), addUser(project, 'bob', 'ops')]);
    const [server, page] = await Promise.all([project.serve(), newPage(PHONE)]);
    await (await signedIn(server, 'ada')).begin('try');

    await signInAs(page, `${server.url}/approvals`, 'bob');
    await texts(page.locator('.inbox-label')).toEqual(['Ops agrees?', 'Costs agrees?']);
    await page.getByRole('link', { name: /^Costs/ }).click();
    await field(card(page, 'Costs'), 'Comment (optional)').fill('Cheap');
    await texts(card(page, 'QA').locator('button, .working')).toEqual([
      'Waiting for somebody with that role to decide.',
    ]);
    await expectAccessible(page);

    await expectGoneAfter(card(page, 'Ops agrees'), () => button(card(page, 'Ops agrees'), 'Approve').click());
    await button(page, 'Approve').click();

    await expectAbsent(button(page, 'Approve'), { beside: page.getByText('Approved by bob: Cheap') });
    await link(page, 'Approvals').click();
    await expectVisible(heading(page, 'Nothing to decide'));
  });

  test('a sleep counts down, needs no answer anywhere, and is skipped after a confirmation', async () => {
    const { server, page, visit } = await openConsole(flow(BAKE), { ...PHONE, timezoneId: 'UTC', locale: 'en-GB' });
    const { id, waits } = await server.begin('try');
    const until = Date.parse(waits[0].until);
    const sleep = group(page, 'Bake <b>it</b>');

    await visit('runs');
    await texts(page.locator('.executions .badge')).toEqual(['Sleeping']);
    await visit(`runs/${id}/details`);
    await expectAbsent(link(page, 'Continue run'), { beside: sleep });
    await link(page, 'Open run').click();
    await badges(page).toEqual(['Sleeping']);
    await expectVisible(sleep.getByText(waits[0].until.slice(11, 19)));
    await expectAccessible(page);

    for (const [left, text] of [
      [90_000, '1m 30s left'],
      [5000, '5s left'],
      [-1000, 'Due now'],
    ]) {
      await page.clock.setFixedTime(until - left);
      await texts(page.getByRole('timer')).toEqual([text]);
    }

    await button(sleep, 'Skip').click();
    await button(page, 'Keep waiting').click();
    expect((await server.record(id)).status).toBe('waiting');
    await confirmed(sleep, 'Skip');
    await expectVisible(heading(page, 'Command completed'));
  });

  test('a starter who is no administrator can skip only a sleep that allows it', async () => {
    const project = createProject(
      flow(
        "await Promise.all([sleep({ for: '1h', label: 'Fixed' }), sleep({ for: '1h', label: 'Free', skippable: true })]);",
      ),
    );
    await addUser(project, 'ada');
    const [server, page] = await Promise.all([project.serve(), newPage()]);

    await signInAs(page, `${server.url}/commands/try`, 'ada');
    await button(page, 'Start command').click();

    await expectVisible(group(page, 'Fixed'));
    await expectAbsent(button(group(page, 'Fixed'), 'Skip'), { beside: button(group(page, 'Free'), 'Skip') });
    await expectGoneAfter(group(page, 'Free'), () => confirmed(page, 'Skip'));
    await badges(page).toEqual(['Sleeping']);
  });

  test('a message is sent by hand, and one that is no JSON or fails the schema stays in its box', async () => {
    const { server, page, visit } = await openConsole(
      flow(`
        const validate = (value) => (value.passed === true ? { value } : { issues: [{ message: 'It must have passed.' }] });
        const schema = { '~standard': { version: 1, vendor: 'test', validate } };
        const ci = await callback({ name: 'ci', label: 'CI', timeout: '2h', schema });
        this.line('Build ' + (await ci.wait()).build);`),
    );
    const send = async (text) => {
      await field(page, 'Message').fill(text);
      await button(page, 'Send').click();
    };
    await visit(`runs/${(await server.begin('try')).id}`);
    await badges(page).toEqual(['Awaiting message']);
    await expectVisible(group(page, 'CI').getByText(/It can do so until/));
    await page.getByText('Send the message by hand').click();

    await send('{ passed: true }');
    await expectVisible(page.getByText(/^This is not valid JSON/));
    await send('{ "passed": false }');
    await expectVisible(page.getByText(/It must have passed/));
    await expectFocused(field(page, 'Message'));
    await expectAccessible(page);

    await send('{ "passed": true, "build": 7 }');
    await expectVisible(page.getByText('Build 7'));
  });

  test('a message that no process can check yet is said to be unchecked', async () => {
    const { project, server, page, visit } = await openConsole(
      flow(`
        const schema = { '~standard': { version: 1, vendor: 'test', validate: () => ({ issues: [{ message: 'No.' }] }) } };
        await (await callback({ name: 'ci', label: 'CI', schema })).wait();`),
    );
    const { id } = await server.begin('try');
    await server.kill();
    await project.serve(server.port, ['--no-work']);
    await visit(`runs/${id}`);
    await page.getByText('Send the message by hand').click();

    await button(page, 'Send').click();
    await badges(page).toEqual(['Queued']);
    await expectVisible(page.getByRole('alert').getByText(/stored, but not yet checked/));
    await expectAccessible(page);

    await project.work();
    await expectVisible(page.locator('.log').getByText(/was dropped/));
  });

  test.for(['streams', 'polls'])('a page that %s shows a sleep that opens beside other work', async (mode) => {
    const { project, server, page, visit } = await openConsole({
      ...flow(
        `await Promise.all([this.once('work', () => held('work')), held('early').then(async () => { ${BAKE} })]);`,
      ),
      early: '',
      work: '',
    });
    if (mode === 'polls') await page.addInitScript(() => (navigator.locks.request = async () => false));
    await visit(`runs/${(await server.post('try')).id}`);
    await expectVisible(page.getByText('Working…'));

    project.remove('early');

    await expectVisible(page.getByRole('timer'));
    await badges(page).toEqual(['Running']);
  });

  test('of the sleeps of many items, ten are shown at first', async () => {
    const { server, page, visit } = await openConsole(
      flow("await each(numbers(30), { name: 'naps', concurrency: 30 }, () => sleep('1h'));"),
    );
    await visit(`runs/${(await server.begin('try')).id}`);
    await expect.poll(() => page.getByRole('timer').count()).toBe(10);

    await button(page, 'Show all 30 waits').click();

    await expect.poll(() => page.getByRole('timer').count()).toBe(30);
  });

  test('it speaks German', async () => {
    const { server, page, visit } = await openConsole(flow(BAKE), { ...PHONE, locale: 'de-DE' });
    await visit(`runs/${(await server.begin('try')).id}`);

    await badges(page).toEqual(['Wartezeit läuft']);
    await confirmed(page, 'Überspringen');
    await expectVisible(heading(page, 'Befehl abgeschlossen'));
  });

  test('only a run that needs them loads the parts for runbooks, also after an outage', async () => {
    const { server, page, visit } = await openConsole(flow(`await text('Name'); ${BAKE}`));
    const requested = [];
    page.on('request', (request) => requested.push(...(request.url().match(/runbook\.\w+/) ?? [])));
    for (const name of ['runbook.css', 'runbook.js'])
      await page.route(`**/${name}`, (route) => route.abort(), { times: 1 });
    await visit(`runs/${(await server.begin('try')).id}`);
    await field(page, 'Name').fill('Ada');
    expect(requested).toEqual([]);

    await button(page, 'Next').click();

    await expectAbsent(page.getByText(/Load the page again/), { beside: page.getByRole('timer') });
    expect(requested).toEqual(['runbook.css', 'runbook.css', 'runbook.js', 'runbook.js']);
  });

  test('a tab from before a deploy does not use the parts of another build, and asks for a reload', async () => {
    const { server, page, visit } = await openConsole(flow(BAKE));
    await page.route('**/runbook.js', async (route) => {
      const response = await route.fetch();
      await route.fulfill({ response, body: (await response.text()).replace(/\b[\da-f]{12}\b/, 'another') });
    });

    await visit(`runs/${(await server.begin('try')).id}`);

    await expectAbsent(page.getByRole('timer'), { beside: page.getByText(/Load the page again/) });
  });
});
