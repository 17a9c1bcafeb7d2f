import stringWidth from 'fast-string-width';
import { expect, test } from 'vitest';
import { text } from '../../src/index.ts';
import { attendant, command, createApp, flow } from '../support/app.ts';

const send = command({
  signature: 'mail:send {to : Who gets it} {files?*} {--q|queue=low : Where it waits}',
  description: 'Send a <b>message</b>',
  aliases: ['post'],
  help: `
    .First line with a \\ in it.

      Indented 日本語 text that goes on for long enough to need more than one line.`,
  examples: [{ command: 'mail:send ada --key=x', description: 'The least it takes' }],
  options: {
    queue: { choices: ['low', 'high'], env: 'MAIL_QUEUE' },
    key: { required: true, secret: true },
    fallback: { default: 'hunter2', secret: true },
    track: { default: true },
  },
});

const openApp = (config = {}) =>
  createApp([send, command('about | Who we are'), command({ signature: 'quiet', hidden: true })], {
    description: 'Tools',
    help: 'Ask the team.',
    ...config,
  });

test('help shows usage, defaults, choices, variables and examples', async () => {
  const app = openApp();
  const { output } = await app.execute('help mail send');

  expect(output.slice(0, output.indexOf('\nGlobal options'))).toBe(`mail:send
Send a <b>message</b>

Usage
  acme mail:send --key=<value> [options] <to> [<files>...]

Aliases
  post

Arguments
  to                    Who gets it
  files

Options
  -q, --queue=<value>   Where it waits (one of: low, high; default: low; env:
                        MAIL_QUEUE)
  --key=<value>         (required)
  --fallback=<value>
  --[no-]track          (default: true)

Details
  .First line with a \\ in it.

    Indented 日本語 text that goes on for long enough to need more than one
    line.

Examples
  # The least it takes
  acme mail:send ada --key=x
`);
  expect(output).toContain('  --quiet ');
  expect((await app.execute('post --nonsense --help')).output).toBe(output);
});

test('help is wrapped to the width, command lines aside', async () => {
  const frontEnd = { ...attendant(), columns: 30 };

  for (const line of ['list', 'help post']) {
    const { output } = await openApp().execute(line, { frontEnd, output: 'capture' });
    expect(output.split('\n').filter((each) => stringWidth(each) > 30 && !each.startsWith('  acme '))).toEqual([]);
  }
});

test('the list has the application, its groups, and only the built-ins that it uses', async () => {
  const { output } = await openApp().execute([]);

  expect(output).toMatch(
    /^acme 1\.0\.0\nTools\n[\s\S]*\nCommands\n {2}about +Who we are\n[\s\S]*\nmail\n {2}mail:send +Send a <b>message<\/b> \(alias: post\)\n[\s\S]*Ask the team\.\n$/,
  );
  expect(output).not.toMatch(/ {2}quiet|runs:|web:/);
  expect((await createApp([flow('ask', { ask: () => text('Go') })]).execute('list')).output).toMatch(
    /runs:resume(?![\s\S]*web:)/,
  );
  expect((await openApp({ web: {} }).execute('list web')).output).toMatch(/^(?![\s\S]*about)[\s\S]*web:serve/);
  expect((await openApp().execute('list mial')).errorOutput).toContain('Did you mean mail?');
  expect((await openApp().execute('-V')).output).toBe('acme 1.0.0\n');
});

test('the other formats keep text as text, and show no secret', async () => {
  const app = openApp();
  const [json, markdown, manual] = await Promise.all(
    ['json', 'md', 'man'].map(async (format) => (await app.execute(`list --format ${format}`)).output),
  );

  expect(JSON.parse(json).commands.find(({ name }) => name === 'mail:send').options[0]).toMatchObject({
    name: 'queue',
    env: 'MAIL_QUEUE',
  });
  expect((await app.execute('list --json')).output).toBe(json);
  expect(markdown).toContain('## mail:send\n\nSend a \\<b\\>message\\</b\\>\n\n### Usage\n\n```sh\nacme mail:send');
  expect(manual).toMatch(/^\.TH "ACME" 1 "" "acme 1\.0\.0"\n\.SH NAME\nacme \\- Tools\n/);
  expect(manual).toContain('\n\\&.First line with a \\e in it.\n.PP\n');
  expect(json + markdown + manual).not.toContain('hunter2');
});

test('the renderer can be replaced, or added to', async () => {
  const renderHelp = (page, { standard }) => (page.command ? `Only ${page.command.name}` : `LOGO\n${standard()}`);

  expect((await openApp({ renderHelp }).execute('post -h')).output).toBe('Only mail:send\n');
  expect((await openApp({ renderHelp }).execute('list')).output).toBe(
    `LOGO\n${(await openApp().execute('list')).output}`,
  );
});
