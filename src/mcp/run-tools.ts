// The tools that let any client drive a run to its end, even one that does not support elicitation.
import type { Tool } from '@modelcontextprotocol/server';
import { ITEM_STATUSES } from '../run/model/items.ts';

const run = { type: 'string', description: "The run's id." };
const promptId = { type: 'string', description: 'The id of the prompt that the run waits at.' };
const batchId = { type: 'string', description: "The id of one of the run's batches." };
const after = {
  type: 'integer',
  minimum: 0,
  description: 'The lastEvent of an earlier result, to get only newer output.',
};

export const BATCH_ACTIONS = ['pause', 'resume', 'retry'] as const;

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
    { run, after, parent: { type: 'string', description: 'Without a run: lists the children of this one.' } },
    [],
    { readOnlyHint: true },
  ),
  cuecard_continue_run: tool(
    'Goes on with a run that is working or waiting. It asks the user, or waits for a person in the browser, a sleep, a callback or child runs.',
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
  cuecard_cancel_run: tool(
    'Cancels a run. What it has done so far stays done, unless its command rolls back.',
    { run },
    ['run'],
    {
      destructiveHint: true,
    },
  ),
  cuecard_signal_run: tool(
    'Sends the message that a callback waits for, in place of the system that should. Only do so if the user asks.',
    {
      run,
      name: { type: 'string', description: "The callback's name." },
      value: { description: 'The message: any JSON. Leave it out for null.' },
    },
    ['run', 'name'],
    { destructiveHint: true, idempotentHint: true },
  ),
  cuecard_skip_sleep: tool(
    'Skips the rest of a sleep. Only do so if the user asks.',
    { run, waitId: { type: 'string', description: "The id of a timer among the run's waits." } },
    ['run', 'waitId'],
    { destructiveHint: true },
  ),
  cuecard_list_items: tool(
    'Lists the items of a batch that have started, 100 at a time, with the error of each that failed.',
    {
      run,
      batchId,
      status: { type: 'string', enum: [...ITEM_STATUSES] },
      after: { type: 'integer', minimum: 0, description: 'The next of an earlier result.' },
    },
    ['run', 'batchId'],
    { readOnlyHint: true },
  ),
  cuecard_control_batch: tool(
    'Pauses or resumes a batch, or runs its failed items again while its run is open or failed.',
    { run, batchId, action: { type: 'string', enum: [...BATCH_ACTIONS] } },
    ['run', 'batchId', 'action'],
  ),
  cuecard_roll_back_run: tool(
    'Undoes the steps of a run whose rollback is available or has failed. Only do so if the user asks.',
    { run },
    ['run'],
    { destructiveHint: true },
  ),
};

export type RunTool = keyof typeof RUN_TOOLS;
