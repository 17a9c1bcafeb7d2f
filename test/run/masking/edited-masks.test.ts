import { describe, expect, test } from 'vitest';
import { connect, createTools } from '../../mcp/clients.ts';
import { button, describeInBrowser, field, texts } from '../../support/browser.ts';
import { serveInProcess } from '../../web/in-process.ts';

const REFUSAL = /^The asterisks stand for a secret/;
const COMMANDS = {
  'commands/ask.js': `
    import { autocomplete, defineCommand, definePrompt, form, suggest, text, textarea } from 'cuecard';

    const custom = definePrompt({ kind: 'pair', read: (raw) => raw });
    const prompts = {
      text: (secret) => text({ label: 'Name', default: secret }),
      textarea: (secret) => textarea({ label: 'Name', default: 'a\\r\\n' + secret }),
      suggest: (secret) => suggest({ label: 'Name', default: secret, options: [] }),
      autocomplete: (secret) => autocomplete({ label: 'Name', default: secret, options: [] }),
      custom: (secret) => custom({ label: 'Name', default: { key: secret, pin: 4711 } }),
      form: (secret) => form({ label: 'Form', fields: {
        more: { kind: 'confirm', label: 'More', default: false },
        name: { kind: 'text', label: 'Name', default: secret },
        late: { kind: 'text', label: 'Late', default: secret + '!', when: ({ more }) => more },
        rule: { kind: 'text', label: 'Rule' },
      } }),
    };

    export default defineCommand({
      signature: '{kind}',
      async handle(io) {
        const [secret] = io.conceal(['tiger-42', 4711]);
        // Backwards, so that the record shows what the command got.
        return [...JSON.stringify(await prompts[io.argument('kind')](secret))].reverse().join('');
      },
    });`,
};
const gotIn = ({ result }) => JSON.parse([...result].reverse().join(''));
const serve = () =>
  serveInProcess({ ...COMMANDS, 'cuecard.config.js': "export default { web: { commands: ['*'] } };" });

describe('over HTTP', () => {
  test('a changed default that holds a secret is refused, and an unchanged one is the real value', async () => {
    const server = await serve();
    const rows = [
      ['text', '********_test', '********', 'tiger-42'],
      ['text', '*******', 'other', 'other'],
      ['textarea', 'b\n********', 'a\n********', 'a\ntiger-42'],
      ['suggest', '****x****', '********', 'tiger-42'],
      ['autocomplete', 'x********', '********', 'tiger-42'],
      ['custom', { key: '********_test' }, { key: '********', pin: '********#2' }, { key: 'tiger-42', pin: 4711 }],
    ];

    for (const [kind, edited, given, got] of rows) {
      const run = await server.begin('ask', { kind });

      expect(await server.submit(run, edited), kind).toMatchObject({
        status: 422,
        body: { error: { message: expect.stringMatching(REFUSAL) } },
      });
      expect(gotIn(await server.answer(run, given))).toEqual(got);
    }
  });

  test('a form names the field, and takes asterisks in a field that shows no secret as they are', async () => {
    const server = await serve();
    const run = await server.begin('ask', { kind: 'form' });
    const values = { name: '********_test' };
    const review = await server.request('POST', `/runs/${run.id}/review`, { promptId: run.prompt.id, values });

    expect(review.body.problems).toEqual({ name: expect.stringMatching(REFUSAL) });
    expect((await server.submit(run, values)).body.error.fields).toEqual({ name: expect.stringMatching(REFUSAL) });
    expect(gotIn(await server.answer(run, { name: '********', rule: '********' }))).toMatchObject({
      name: 'tiger-42',
      rule: '********',
    });
  });

  test('a field that only another process has shown is treated the same', async () => {
    const server = await serve();
    const run = await server.begin('ask', { kind: 'form' });

    expect((await server.submit(run, { more: true, late: '********?' })).status).toBe(422);
    expect(gotIn(await server.answer(run, { more: true, late: '********!' })).late).toBe('tiger-42!');
  });
});

test('over MCP, a person who changes it is asked again', async () => {
  const elicit = ['********_test', '********'];
  const project = createTools(COMMANDS);
  const { call, asked } = await connect(project, { transport: 'stdio', protocol: '2025' }, { elicit });

  await call('ask', { kind: 'text' });

  expect(gotIn((await project.runs())[0])).toBe('tiger-42');
  expect(asked[1].message).toMatch(REFUSAL);
});

describeInBrowser('in the browser', ({ openConsole }) => {
  test('the refusal shows at the field, and the whole value can be typed', async () => {
    const { server, page, visit } = await openConsole(COMMANDS);

    for (const kind of ['text', 'form']) {
      const { id } = await server.begin('ask', { kind });
      await visit(`runs/${id}`);
      await field(page, 'Name').press('End');
      await field(page, 'Name').pressSequentially('_test');
      await button(page, 'Next').click();
      await texts(page.getByRole('alert')).toEqual([expect.stringMatching(REFUSAL)]);

      await field(page, 'Name').fill('tiger-42_test');
      await button(page, 'Next').click();
      await expect.poll(async () => (await server.record(id)).status).toBe('completed');
      expect(JSON.stringify(gotIn(await server.record(id)))).toContain('"tiger-42_test"');
    }
  });
});
