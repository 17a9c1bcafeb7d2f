import { expect, test } from 'vitest';
import {
  answerWith,
  button,
  describeInBrowser,
  expectAbsent,
  expectGoneAfter,
  expectVisible,
  field,
  pickOption,
  texts,
} from '../support/browser.ts';
import { sharedConsole } from './scenario.ts';

const HOSTS = "Array.from({ length: 30 }, (_, index) => 'host-' + index)";
const FILE = "label: 'List', accept: '.csv', required: false";

const FIELDS = {
  file: FILE,
  multisearch: "label: 'Team', options: (query) => ['Ada', 'Alan'].filter((name) => name.includes(query))",
  select: `label: 'Host', options: ${HOSTS}, default: 'host-3'`,
  datatable: "label: 'Server', rows: { a: ['web'], b: ['queue'] }, default: 'a'",
};

const COMMANDS = {
  alone: `async handle() {
    return [${Object.entries(FIELDS).map(([kind, options]) => `await cue.${kind}({ ${options} })`)}];
  }`,
  together: `async handle() {
    const fields = {
      ${Object.entries(FIELDS).map(([kind, options]) => `${kind}: { kind: '${kind}', ${options} }`)},
      name: { kind: 'text', label: 'Name', required: true },
    };
    return Object.values(await cue.form({ label: 'All', fields }));
  }`,
  labels: `async handle() {
    const rooms = Array.from({ length: 120 }, (_, value) => ({ value, label: String(value + 100) }));
    return [
      await cue.select({ label: 'Room', options: rooms }),
      await cue.search({ label: 'Desk', options: () => rooms }),
      await cue.multiselect({ label: 'Hosts', options: ${HOSTS}, default: ['host-3'] }),
    ];
  }`,
  upload: `back: true, async handle() {
    const list = await cue.file({ ${FILE} });
    await cue.text('Last');
    return [list ? fs.readFileSync(list.path, 'utf8') : 'none'];
  }`,
  stars: `async handle() {
    const kind = cue.definePrompt({ kind: 'stars', read: Number, browser: new URL('../part.js', import.meta.url) });
    const stars = ({ good }) => ({ kind, label: 'Stars', default: good ? 5 : 1 });
    return cue.form({ label: 'Review', fields: { good: { kind: 'checkbox', label: 'Good' }, stars } });
  }`,
};

const PART = "export default (element, { value }) => { element.textContent = value + ' stars'; };";
const named = (name, content = 'ada') => ({ name, mimeType: 'text/plain', buffer: Buffer.from(content) });

const WRONG_FILE = '"photo.png" does not end in .csv.';
const NOT_PICKED = '“Al” is not selected. Pick an option from the list, or clear the search.';
const NO_CHOICE = 'Choose one of the options.';
const HIDDEN_ROW = 'The filter hides the selected row, web. Choose a row, or clear the filter.';

describeInBrowser('a prompt sends what it shows, or says why not', ({ newPage }) => {
  const app = sharedConsole(newPage, COMMANDS, { files: { 'part.js': PART } });

  /** How each control is brought to show something else than it holds, its message, and how that is put right. */
  const stepsOn = (page) => [
    [
      () => field(page, 'List').setInputFiles(named('photo.png')),
      WRONG_FILE,
      () => button(page, 'Remove photo.png').click(),
    ],
    [() => field(page, 'Team').fill('Al'), NOT_PICKED, () => pickOption(page, 'Team', 'Al', 'Alan')],
    [
      () => field(page, 'Host').selectOption('Choose…'),
      NO_CHOICE,
      () => field(page, 'Host').selectOption({ label: 'host-4' }),
    ],
    [() => field(page, 'Filter').fill('queue'), HIDDEN_ROW, () => field(page, 'queue').check()],
  ];

  test('each control alone', async () => {
    const { page, next, errors, result } = await app.start('alone');

    for (const [spoil, message, mend] of stepsOn(page)) {
      await spoil();
      await next();
      await texts(errors).toEqual([message]);
      await expectGoneAfter(errors, mend);
      await next();
    }

    expect(await result()).toEqual([null, ['Alan'], 'host-4', 'b']);
  });

  test("all of them in a form, along with the command's own rules", async () => {
    const { page, next, errors, result } = await app.start('together');

    for (const [spoil] of stepsOn(page)) await spoil();
    await next();
    await texts(errors).toEqual([WRONG_FILE, NOT_PICKED, NO_CHOICE, HIDDEN_ROW, 'An answer is required.']);

    for (const [, , mend] of stepsOn(page)) await mend();
    await answerWith(page, 'Name', 'Grace');
    expect(await result()).toEqual([null, ['Alan'], 'host-4', 'b', 'Grace']);
  });

  test('typed text names a label, never the value of another option, and hidden ticks are named', async () => {
    const { page, next, result } = await app.start('labels');

    await answerWith(page, 'Room', '105');
    await answerWith(page, 'Desk', '106');
    await field(page, 'Filter').fill('host-29');
    await expectVisible(page.getByText('Also selected: host-3'));
    await next();

    expect(await result()).toEqual([5, 6, ['host-3']]);
  });

  async function backAtUpload() {
    const opened = await app.start('upload');
    await field(opened.page, 'List').setInputFiles(named('first.csv'));
    await opened.next();
    await button(opened.page, 'Back').click();
    await expectVisible(field(opened.page, 'List'));

    return opened;
  }

  test('Back shows the file by its name, and keeps it', async () => {
    const { run, page, next, result } = await backAtUpload();

    await texts(page.locator('.chosen-file span')).toEqual(['first.csv', '3 bytes']);
    await expectAbsent(page.getByText('Default:'), { beside: button(page, 'Remove first.csv') });
    expect(JSON.stringify((await app.server.record(run.id)).prompt)).not.toContain('/');

    await next();
    await answerWith(page, 'Last', '');
    expect(await result()).toEqual(['ada']);
  });

  test('an upload that has failed does not go on with the earlier file, which can be removed', async () => {
    const { page, next, errors, result } = await backAtUpload();
    await page.route('**/uploads?*', (route) => route.fulfill({ status: 500, json: { error: { message: 'Full.' } } }));

    await field(page, 'List').setInputFiles(named('second.csv'));
    await texts(errors).toEqual(['Full.']);
    await next();
    await expectGoneAfter(page.locator('.chosen-file'), () => button(page, 'Remove second.csv').click());

    await next();
    await answerWith(page, 'Last', '');
    expect(await result()).toEqual(['none']);
  });

  test("an author's own control shows a default that follows another field", async () => {
    const { page, next, result } = await app.start('stars');
    await expectVisible(page.getByText('1 stars'));

    await field(page, 'Good').check();
    await expectVisible(page.getByText('5 stars'));
    await next();

    expect(await result()).toEqual({ good: true, stars: 5 });
  });
});
