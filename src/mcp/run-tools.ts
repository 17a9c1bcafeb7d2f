// The tools that let any client drive a run to its end, even one that does not support elicitation.
import type { Tool } from '@modelcontextprotocol/server';

const run = { type: 'string', description: "The run's id." };
const promptId = { type: 'string', description: 'The id of the prompt that the run waits at.' };
const after = {
  type: 'integer',
  minimum: 0,
  description: 'The lastEvent of an earlier result, to get only newer output.',
};

export const ANSWERS_SCHEMA = {
  type: 'object',
  description: 'Answers given ahead, by the name of their prompt or form field. Never include a password.',
  additionalProperties: true,
};

function tool(
  description: string,
  properties: Tool['inputSchema']['properties'],
  required: string[],
  annotations?: Tool['annotations'],
): Omit<Tool, 'name'> {
  return {
    description,
    inputSchema: { type: 'object', properties, required, additionalProperties: false },
    annotations,
  };
}

export const RUN_TOOLS = {
  cuecard_read_run: tool(
    'Shows where a run stands: its output, its open prompt or its result. Without a run, it lists the latest ones.',
    { run, after },
    [],
    { readOnlyHint: true },
  ),
  cuecard_continue_run: tool(
    'Goes on with a run that is working or waiting. It asks the user, or waits for a person in the browser.',
    {
      run,
      after,
      answers: ANSWERS_SCHEMA,
      promptId: { type: 'string', description: 'A prompt that a person is answering, to wait for.' },
    },
    ['run'],
  ),
  cuecard_answer_prompt: tool(
    "Answers a run's open prompt, and shows the next. Unless the user has told you the answer, ask them first.",
    {
      run,
      promptId,
      value: {
        description:
          "A choice's value, a list of them, or for a form an object by field. Leave it out for the default.",
      },
      query: { type: 'string', description: 'For a searching prompt: the query that found the value.' },
      answers: ANSWERS_SCHEMA,
    },
    ['run', 'promptId'],
  ),
  cuecard_search_options: tool(
    "Finds options of a run's open prompt, 100 at most.",
    {
      run,
      promptId,
      query: { type: 'string' },
      field: { type: 'string', description: 'For a form: the field to search.' },
      values: { type: 'object', description: 'For a form: the values of the fields before it.' },
    },
    ['run', 'promptId'],
    { readOnlyHint: true },
  ),
  cuecard_cancel_run: tool('Cancels a run. What it has done so far stays done.', { run }, ['run'], {
    destructiveHint: true,
  }),
};

export type RunTool = keyof typeof RUN_TOOLS;
