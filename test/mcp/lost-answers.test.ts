import { expect, test } from 'vitest';
import { flowFile } from '../support/flow-file.ts';
import { connect, createTools, runOf, textOf } from './clients.ts';

const FILES = { 'commands/ask.js': flowFile({}, "async ask() { return text('Name'); }") };
const LOST = 'Already answered by Administrator; yours was not recorded.';

test("an agent hears that its own answer, or its user's, came second", async () => {
  const project = createTools(FILES);
  const server = await project.serve();
  const way = { transport: 'http', protocol: '2026' };

  async function answerElsewhere() {
    const [run] = (await server.request('GET', '/runs')).body.runs;
    await server.answer(run, 'Ada');

    return 'Bob';
  }

  const asking = await connect(project, way, { server, elicit: answerElsewhere });
  const afterQuestion = await asking.call('ask');
  expect.soft([afterQuestion.isError, textOf(afterQuestion)]).toEqual([true, expect.stringContaining(LOST)]);

  const { call, onRun } = await connect(project, way, { server });
  const run = runOf(await call('ask'));
  const afterTool = await onRun('answer_prompt', run, { value: await answerElsewhere() });
  expect([afterTool.isError, textOf(afterTool)]).toEqual([true, expect.stringContaining(LOST)]);
});
