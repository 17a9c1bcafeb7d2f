// One server of the SDK's, for either protocol and either transport.

import { inspect } from 'node:util';
import type {
  CallToolResult,
  ClientCapabilities,
  ElicitRequest,
  ElicitResult,
  InputRequiredResult,
  Server,
  ServerContext,
  Tool,
} from '@modelcontextprotocol/server';
import type { AppRuntime } from '../app/runtime.ts';
import { warn } from '../app/warn.ts';
import { outsideRun } from '../base/context.ts';
import { CuecardError } from '../base/errors.ts';
import { quote } from '../base/wording.ts';
import { Agent, type Caller } from './agent.ts';
import { callCommand, callRunTool, type Request } from './dispatch.ts';
import { QUESTION, type Round, type ToolReply } from './round.ts';
import { RUN_TOOLS, type RunTool } from './run-tools.ts';
import type { Sdk } from './sdk.ts';
import { openState } from './state.ts';
import { commandsByTool, toolOf } from './tools.ts';

export interface Connection {
  era: 'legacy' | 'modern';
  callerOf(context: ServerContext): Caller;
  isClosing(): boolean;
}

/** Clients of the 2026 protocol limit the rounds, some to 8. With the 2025 protocol, this server sets the limit. */
const MAX_ROUNDS = { modern: 7, legacy: 100 };
const QUESTION_TIMEOUT = 600_000;
const DEEPEST_ARGUMENTS = 32;
const INSTRUCTIONS =
  'Each tool runs a command, which may ask questions. A run that is waiting, sleeping or working keeps its place: go on with it ' +
  'by the cuecard_ tools, and do not start it again. Passwords, uploads and approvals are for a person, at a link.';

export function createServer(sdk: Sdk, runtime: AppRuntime, connection: Connection): Server {
  const { home, config } = runtime;
  const instructions = [config.mcp?.instructions ?? config.description, INSTRUCTIONS].filter(Boolean).join('\n\n');
  const identity = { name: home.name, version: home.version || '0.0.0' };
  const server = new sdk.Server(identity, { capabilities: { tools: {} }, instructions });
  const agentFor = async (context: ServerContext): Promise<Agent> =>
    new Agent(runtime, await runtime.runs(), connection.callerOf(context));

  async function listTools(context: ServerContext): Promise<Tool[]> {
    const commands = commandsByTool(await (await agentFor(context)).access.commands());
    const own = Object.entries(RUN_TOOLS).map(([name, tool]) => ({ name, ...tool }));

    return commands.size > 0 ? [...[...commands].map(([name, command]) => toolOf(name, command)), ...own] : [];
  }

  async function callTool(tool: string, given: Record<string, unknown>, context: ServerContext): Promise<ToolReply> {
    const agent = await agentFor(context);
    const command = commandsByTool(await agent.access.commands()).get(tool);
    const invalid = (problem: string): Error => new sdk.ProtocolError(sdk.ProtocolErrorCode.InvalidParams, problem);
    if (!command && !Object.hasOwn(RUN_TOOLS, tool)) throw invalid(`There is no tool ${quote(tool)}.`);
    if (isDeeperThan(given, DEEPEST_ARGUMENTS))
      throw invalid(`The arguments are nested more than ${DEEPEST_ARGUMENTS} deep.`);

    const sealed = context.mcpReq.requestState<string>();
    const state = sealed === undefined ? undefined : openState(agent, tool, sealed);
    if (sealed !== undefined && !state) throw invalid('The requestState is not valid here, or has expired.');

    const take = (request: Request): Promise<ToolReply> =>
      (command ? callCommand(request, command) : callRunTool(request, tool as RunTool)).catch(asFailure);
    const round = roundOf(tool, context);
    let reply = await take({ agent, state, given, round });

    // The SDK has this loop too, but if a question failed, its reply would not mention the run that was started.
    while (connection.era === 'legacy' && sdk.isInputRequiredResult(reply)) {
      const response = await askDirectly(context, reply);
      const next = openState(agent, tool, reply.requestState ?? '');
      reply = await take({ agent: await agentFor(context), state: next, given, round: { ...round, response } });
    }

    return reply;
  }

  function roundOf(tool: string, { mcpReq }: ServerContext): Round {
    const { era, isClosing } = connection;
    const declared =
      era === 'modern'
        ? Reflect.get(mcpReq.envelope ?? {}, sdk.CLIENT_CAPABILITIES_META_KEY)
        : server.getClientCapabilities();
    const { elicitation }: ClientCapabilities = declared ?? {};
    const response = sdk.inputResponse(mcpReq.inputResponses, QUESTION);
    const progressToken = mcpReq._meta?.progressToken;

    return {
      tool,
      startedAt: Date.now(),
      isClosing,
      signal: mcpReq.signal,
      mostRounds: MAX_ROUNDS[era],
      can: {
        // A client that declares neither mode predates URL mode, and supports forms.
        form: elicitation !== undefined && (elicitation.form !== undefined || elicitation.url === undefined),
        url: elicitation?.url !== undefined,
        isOld: era === 'legacy' && (server.getNegotiatedProtocolVersion() ?? '') < '2025-11-25',
      },
      response: response.kind === 'elicit' ? (response as Round['response']) : undefined,
      report:
        progressToken === undefined
          ? undefined
          : (progress) =>
              mcpReq
                .notify({ method: 'notifications/progress', params: { progressToken, ...progress } })
                .catch(() => {}),
    };
  }

  server.setRequestHandler('tools/list', async (_request, context) => ({
    tools: await outsideRun(() => listTools(context)),
  }));
  server.setRequestHandler('tools/call', ({ params }, context) =>
    outsideRun(() => callTool(params.name, params.arguments ?? {}, context)),
  );

  return server;
}

/** Sends an elicitation request, as the 2025 protocol does. A failure or a timeout counts as a cancel. */
function askDirectly({ mcpReq }: ServerContext, { inputRequests = {} }: InputRequiredResult): Promise<ElicitResult> {
  const { params } = inputRequests[QUESTION] as ElicitRequest;
  const request = { ...params, ...(params.mode === 'url' ? { elicitationId: crypto.randomUUID() } : {}) };

  return mcpReq
    .send({ method: 'elicitation/create', params: request }, { signal: mcpReq.signal, timeout: QUESTION_TIMEOUT })
    .catch(() => ({ action: 'cancel' }));
}

/** Reports an error as a tool result, so that the agent can read it and correct its call. */
function asFailure(error: unknown): CallToolResult {
  const isOurs = error instanceof CuecardError;
  if (!isOurs) warn(inspect(error));

  const text = isOurs ? error.message : "Something went wrong. The server's log has the details.";
  return { isError: true, content: [{ type: 'text', text }] };
}

function isDeeperThan(value: unknown, depth: number): boolean {
  if (typeof value !== 'object' || value === null) return false;

  return depth === 0 || Object.values(value).some((inner) => isDeeperThan(inner, depth - 1));
}
