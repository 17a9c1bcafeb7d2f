// From a tool's name and arguments to what it does.

import type { CallToolResult } from '@modelcontextprotocol/server';
import type { ExposedCommand } from '../access/exposure.ts';
import { refuseInput } from '../base/errors.ts';
import type { Json } from '../base/json.ts';
import { type KeyKinds, keyProblem } from '../base/keys.ts';
import { isObject } from '../base/objects.ts';
import { listOf, quote } from '../base/wording.ts';
import { resolveInput, valuesByName } from '../command/resolve.ts';
import { readItems } from '../history/items.ts';
import type { ItemStatus } from '../run/model/items.ts';
import { hasEnded, type OpenPrompt, type RunRecord } from '../run/model/record.ts';
import { findPrompt } from '../run/model/wait.ts';
import { withQuery } from '../run/model/with-query.ts';
import type { Agent } from './agent.ts';
import { PromptForm, VALUE } from './prompt-form.ts';
import type { Values } from './prompts.ts';
import { reportOn, summaryOf } from './report.ts';
import type { Round, ToolReply } from './round.ts';
import { type BATCH_ACTIONS, RUN_TOOLS, type RunTool } from './run-tools.ts';
import type { CallState } from './state.ts';
import { promptsForPeople, ToolCall } from './tool-call.ts';
import { answersKeyOf, inputsOf } from './tools.ts';

interface RunArguments {
  run: string;
  promptId: string;
  after?: number;
  answers?: Values;
  query?: string;
  field?: string;
  values?: Values;
  parent?: string;
  name: string;
  waitId: string;
  batchId: string;
  status?: ItemStatus;
  action: (typeof BATCH_ACTIONS)[number];
}

/** `state` is set from the second round on. */
export interface Request {
  agent: Agent;
  round: Round;
  state: CallState | undefined;
  given: Values;
}

const KINDS: KeyKinds<RunArguments> = {
  run: ['string'],
  promptId: ['string'],
  after: ['number'],
  answers: ['object'],
  query: ['string'],
  field: ['string'],
  values: ['object'],
  parent: ['string'],
  name: ['string'],
  waitId: ['string'],
  batchId: ['string'],
  status: ['string'],
  action: ['string'],
};
const ITEMS_PER_PAGE = 100;

export async function callCommand(
  { agent, round, state, given }: Request,
  exposed: ExposedCommand,
): Promise<ToolReply> {
  const { [answersKeyOf(exposed)]: answers = {}, ...input } = given;
  if (!isObject(answers))
    refuseInput(`${quote(answersKeyOf(exposed))} must be an object, with a value for each prompt's name.`);

  const options = { answers, asks: true, isBare: true };
  if (state)
    return new ToolCall(agent, round, state, options).resume(await agent.run(state.run, 'answer', state.asked?.prompt));

  return new ToolCall(agent, round, stateFor(await start(agent, exposed, input), 0), options).advance();
}

export async function callRunTool(request: Request, tool: RunTool): Promise<ToolReply> {
  const { agent, round, state, given } = request;
  const { run: id, promptId, after = 0, answers = {}, query, field, values = {}, ...rest } = readArguments(tool, given);
  const { runs, client } = agent;
  const follow = ({ lastEvent }: RunRecord): Promise<ToolReply> =>
    new ToolCall(agent, round, stateFor(id, lastEvent), { answers, asks: false }).advance();

  switch (tool) {
    case 'cuecard_read_run':
      return id === undefined
        ? listRuns(agent, rest.parent)
        : reportOn(agent, await agent.run(id, 'read'), { after, canAsk: round.can.form });
    case 'cuecard_cancel_run': {
      const run = await agent.run(id, 'cancel');
      await runs.cancel(id, client.user);

      const cancelled = await runs.get(id);
      return hasEnded(cancelled.status) ? reportOn(agent, cancelled, { after: run.lastEvent }) : follow(run);
    }
    case 'cuecard_continue_run': {
      const run = await agent.run(state?.run ?? id, 'read');
      const call = new ToolCall(agent, round, state ?? stateFor(id, after), { answers, asks: true });
      if (state) return call.resume(await agent.run(run.id, 'answer', state.asked?.prompt));

      return call.advance({ prompts: [promptId, ...promptsForPeople(run)] });
    }
    case 'cuecard_answer_prompt': {
      const run = await agent.run(id, 'answer', promptId);
      const open = await openPrompt(agent, run, promptId);

      return new ToolCall(agent, round, stateFor(id, run.lastEvent), { answers, asks: false }).answer(
        open,
        withQuery(open, given.value, query),
      );
    }
    case 'cuecard_search_options': {
      const open = await openPrompt(agent, await agent.run(id, 'search', promptId), promptId);
      if (open.kind === 'form' && field === undefined)
        refuseInput('This prompt is a form. Name the "field" to search.');

      const form = new PromptForm(agent, id, open, { values });
      return asData({ options: await form.search(open.kind === 'form' ? (field ?? '') : VALUE, query ?? '') });
    }
    case 'cuecard_signal_run': {
      const run = await agent.run(id, 'signal');
      if ((await runs.signal(id, { name: rest.name }, (given.value ?? null) as Json, client.user)) !== 'repeated')
        return follow(run);

      const notes = ['That callback has had its message, so this one has changed nothing.'];
      return reportOn(agent, await runs.get(id), { after: run.lastEvent, notes });
    }
    case 'cuecard_skip_sleep': {
      const run = await agent.run(id, 'skip');
      agent.access.assertSkip(run, rest.waitId);
      await runs.skip(id, rest.waitId, client.user);

      return follow(run);
    }
    case 'cuecard_list_items': {
      const page = { status: rest.status, after: Math.floor(after), limit: ITEMS_PER_PAGE };

      return asData({ ...(await readItems(runs.store.items, await agent.run(id, 'read'), rest.batchId, page)) });
    }
    case 'cuecard_control_batch': {
      const run = await agent.run(id, rest.action === 'retry' ? 'retryItems' : 'cancel');
      await runs.controlBatch(id, rest.batchId, rest.action, client);

      return rest.action === 'pause' ? reportOn(agent, await runs.get(id), { after: run.lastEvent }) : follow(run);
    }
    case 'cuecard_roll_back_run': {
      const run = await agent.run(id, 'rollBack');
      await runs.rollBack(id, client.user);

      return follow(run);
    }
  }
}

/** Resolves to the id of the run. */
async function start(
  { runtime, runs, access, client }: Agent,
  exposed: ExposedCommand,
  given: Values,
): Promise<string> {
  for (const { name, required, env } of inputsOf(exposed).filter(({ secret }) => secret)) {
    const fix = `${env ? `Set ${env} where the server runs, or have` : 'Have'} a person start ${exposed.name}.`;
    if (Object.hasOwn(given, name) || (required && !(env && runtime.env[env])))
      refuseInput(`${quote(name)} is a secret, which must not pass through an agent. ${fix}`);
  }

  const command = await access.command(exposed.name);
  const input = await resolveInput(command, valuesByName(command, given), { env: runtime.env });
  await access.assertInput(command, input.values);

  const launch = { command, input, client };
  return runs.startOnce(launch, null, (id) => runtime.approve(launch, id));
}

function stateFor(run: string, after: number): CallState {
  return { run, after, shown: after, rounds: 0, progress: 0 };
}

/** An optional argument that is null counts as left out, as some models write it so. */
function readArguments(tool: RunTool, given: Values): RunArguments {
  const { properties = {}, required = [] } = RUN_TOOLS[tool].inputSchema;
  const isChecked = ([name, value]: [string, unknown]): boolean =>
    value !== null && !(name === 'value' && name in properties);
  const checked = Object.fromEntries(Object.entries(given).filter(isChecked));

  const missing = required.find((name) => !Object.hasOwn(checked, name));
  const problem = keyProblem(checked, Object.fromEntries(Object.entries(KINDS).filter(([name]) => name in properties)));
  if (problem || missing) refuseInput(`In the arguments, ${problem ?? `${quote(missing)} is missing.`}`);

  for (const [name, value] of Object.entries(checked)) {
    const { enum: choices } = properties[name] as { enum?: string[] };
    if (choices && !choices.includes(String(value)))
      refuseInput(`In the arguments, ${quote(name)} must be ${listOf(choices, 'or')}.`);
  }

  return checked as unknown as RunArguments;
}

async function openPrompt({ runs }: Agent, run: RunRecord, promptId: string): Promise<OpenPrompt> {
  const prompt = findPrompt(run, promptId);
  if (!prompt) throw await runs.whyClosed(run.id, promptId);

  return prompt;
}

async function listRuns(agent: Agent, parent: string | undefined): Promise<CallToolResult> {
  const runs = await agent.latestRuns(parent);

  return asData({
    runs: runs.map((run) => ({
      ...summaryOf(agent, run),
      prompt: run.prompt?.label ?? null,
      attempts: undefined,
      prompts: undefined,
      batches: undefined,
    })),
  });
}

function asData(structuredContent: Values): CallToolResult {
  return { content: [{ type: 'text', text: JSON.stringify(structuredContent) }], structuredContent };
}
