// From a tool's name and arguments to what it does.

import type { CallToolResult } from '@modelcontextprotocol/server';
import type { ExposedCommand } from '../access/exposure.ts';
import { refuseInput } from '../base/errors.ts';
import { type KeyKinds, keyProblem } from '../base/keys.ts';
import { isObject } from '../base/objects.ts';
import { quote } from '../base/wording.ts';
import { resolveInput, valuesByName } from '../command/resolve.ts';
import type { OpenPrompt, RunRecord } from '../run/model/record.ts';
import { withQuery } from '../run/model/with-query.ts';
import type { Agent } from './agent.ts';
import { PromptForm, VALUE } from './prompt-form.ts';
import { isForHumansOnly, type Values } from './prompts.ts';
import { reportOn, summaryOf } from './report.ts';
import type { Round, ToolReply } from './round.ts';
import { RUN_TOOLS, type RunTool } from './run-tools.ts';
import type { CallState } from './state.ts';
import { ToolCall } from './tool-call.ts';
import { answersKeyOf, inputsOf } from './tools.ts';

interface RunArguments {
  run: string;
  promptId: string;
  after?: number;
  answers?: Values;
  query?: string;
  field?: string;
  values?: Values;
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
};

export async function callCommand(
  { agent, round, state, given }: Request,
  exposed: ExposedCommand,
): Promise<ToolReply> {
  const { [answersKeyOf(exposed)]: answers = {}, ...input } = given;
  if (!isObject(answers))
    refuseInput(`${quote(answersKeyOf(exposed))} must be an object, with a value for each prompt's name.`);

  const options = { answers, asks: true, isBare: true };
  if (state) return new ToolCall(agent, round, state, options).resume(await agent.run(state.run, 'answer'));

  return new ToolCall(agent, round, stateFor(await start(agent, exposed, input), 0), options).advance();
}

export async function callRunTool(request: Request, tool: RunTool): Promise<ToolReply> {
  const { agent, round, state, given } = request;
  const { run: id, promptId, after = 0, answers = {}, query, field, values = {} } = readArguments(tool, given);

  switch (tool) {
    case 'cuecard_read_run':
      return id === undefined
        ? listRuns(agent)
        : reportOn(agent, await agent.run(id, 'read'), { after, canAsk: round.can.form });
    case 'cuecard_cancel_run': {
      const { lastEvent } = await agent.run(id, 'cancel');
      await agent.runs.cancel(id, agent.client.user);

      return reportOn(agent, await agent.runs.get(id), { after: lastEvent });
    }
    case 'cuecard_continue_run': {
      const run = await agent.run(state?.run ?? id, 'read');
      const call = new ToolCall(agent, round, state ?? stateFor(id, after), { answers, asks: true });
      if (state) return call.resume(await agent.run(run.id, 'answer'));

      return call.advance(run.prompt && isForHumansOnly(run.prompt) ? run.prompt.id : promptId);
    }
    case 'cuecard_answer_prompt': {
      const run = await agent.run(id, 'answer');
      const open = await openPrompt(agent, run, promptId);

      return new ToolCall(agent, round, stateFor(id, run.lastEvent), { answers, asks: false }).answer(
        open,
        withQuery(open, given.value, query),
      );
    }
    case 'cuecard_search_options': {
      const open = await openPrompt(agent, await agent.run(id, 'search'), promptId);
      if (open.kind === 'form' && field === undefined)
        refuseInput('This prompt is a form. Name the "field" to search.');

      const form = new PromptForm(agent, id, open, { values });
      return asData({ options: await form.search(open.kind === 'form' ? (field ?? '') : VALUE, query ?? '') });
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

  return checked as unknown as RunArguments;
}

async function openPrompt({ runs }: Agent, { id, prompt }: RunRecord, promptId: string): Promise<OpenPrompt> {
  if (prompt?.id !== promptId) throw await runs.whyClosed(id, promptId);

  return prompt;
}

async function listRuns(agent: Agent): Promise<CallToolResult> {
  const runs = await agent.latestRuns();

  return asData({
    runs: runs.map((run) => ({ ...summaryOf(agent, run), prompt: run.prompt?.label ?? null, attempts: undefined })),
  });
}

function asData(structuredContent: Values): CallToolResult {
  return { content: [{ type: 'text', text: JSON.stringify(structuredContent) }], structuredContent };
}
