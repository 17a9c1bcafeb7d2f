// permissions.test.ts compares the document with the routes, and with every response that it gets.
import { Validator } from '@seriousme/openapi-schema-validator';
import { expect, test } from 'vitest';
import { createProject } from '../support/project.ts';
import { conformanceTo } from './openapi.ts';
import { addToken, withToken } from './people.ts';

const FILES = {
  'cuecard.config.js': `export default { name: 'acme', web: { commands: ['*'] }, modules: [{ name: 'mail', routes: [
    { method: 'PUT', path: '/messages/:id', handle() {} },
    { method: 'GET', path: '/keys', roles: ['admin'], handle() {} },
  ] }] };`,
  'commands/all.js': `
    import * as cue from 'cuecard';

    export default cue.defineCommand({
      signature: '{target=a} {rest?*} {--y|yes} {--count=1}',
      options: { count: { type: 'integer', choices: [1, 2], env: 'COUNT' } },
      back: true,
      async handle(io) {
        io.line(cue.styled\`<fg=red;options=bold>red</> <info>info</info>\`);
        cue.table(['a'], [['b']]);
        cue.note('Note');
        cue.callout({ title: 'Title', text: 'Text' });
        cue.grid(['a']);
        cue.link('https://example.com');
        await cue.markdown('# A\\n\\n**b** [c](https://example.com)\\n\\n> d\\n\\n1. e\\n\\n---\\n\\n    f\\n\\n|g|\\n|-|\\n|h|');
        cue.title('Title');
        cue.clear();
        cue.notify('Done');
        await cue.spin('Working', async () => {});
        await cue.text({ label: 'Name', hint: 'Hint', placeholder: 'Ada' });

        const options = () => ['a'];
        const fields = {
          text: { default: 'a' }, textarea: {}, password: {}, number: { min: 1, max: 2, step: 1 }, confirm: {},
          select: { options: [{ value: 1, label: 'One', hint: 'Hint' }] }, multiselect: { options: ['a'] },
          suggest: { options }, autocomplete: { options }, search: { options }, multisearch: { options },
          datatable: { headers: ['a'], rows: [['b']] }, date: { min: '2020-01-01' }, file: { accept: '.csv' },
        };
        const described = Object.entries(fields).map(([kind, rest]) => [kind, { kind, label: kind, ...rest }]);
        await cue.form({ label: 'All', fields: Object.fromEntries(described) });
      },
    });`,
};

test('the document is valid, and describes every kind of output, field and event', async () => {
  const project = createProject(FILES);
  const server = await project.serve();
  const admin = withToken(server, project.env.CUECARD_TOKEN);
  const { body: document } = await admin.get('/api/openapi.json');
  const expectDescribed = conformanceTo(document);
  const operations = Object.values(document.paths).flatMap((path) => Object.values(path));

  expect(await new Validator().validate(structuredClone(document))).toEqual({ valid: true });
  expect(new Set(operations.map(({ operationId }) => operationId)).size).toBe(operations.length);
  expect(document.servers).toEqual([{ url: server.url }]);
  expectDescribed('GET /api/commands', await admin.get('/api/commands'));

  const first = await admin.begin('all');
  expect(first.error).toBe(null);
  const run = await admin.answer(first, 'Ada');
  expect(run.prompt?.fields, run.error?.message).toHaveLength(14);
  const shown = await admin.get(`/api/runs/${run.id}`);
  expectDescribed('GET /api/runs/:id', shown);
  expectDescribed('POST /api/runs/:id/back', await admin.request('POST', `/api/runs/${run.id}/back`));
  expectDescribed('GET /api/runs/:id/events', await admin.get(`/api/runs/${run.id}/events`));

  for (const change of [{ status: 'lost' }, { surprise: 1 }, { steps: undefined }])
    expect(() => expectDescribed('GET /api/runs/:id', { ...shown, body: { ...shown.body, ...change } })).toThrow();

  const user = withToken(server, await addToken(project, 'ci', '--role=ops'));
  const { paths } = (await user.get('/api/openapi.json')).body;
  expect(Object.keys(paths).filter((path) => path.includes('mail'))).toEqual(['/api/modules/mail/messages/{id}']);
});
