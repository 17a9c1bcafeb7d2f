// The official client, in each of the four ways in which it can reach an application.
import { Client, StreamableHTTPClientTransport } from '@modelcontextprotocol/client';
import { StdioClientTransport } from '@modelcontextprotocol/client/stdio';
import { onTestFinished } from 'vitest';
import { bin, createProject } from '../support/project.ts';

export const WAYS = ['stdio', 'http'].flatMap((transport) =>
  ['2025', '2026'].map((protocol) => ({ transport, protocol })),
);

/** An application whose tools are all of `commands/`, none of which the browser may start. */
export function createTools(files, mcp = {}, rest = '') {
  const config = `export default { name: 'acme', mcp: ${JSON.stringify({ commands: ['*'], ...mcp })}, ${rest} };`;

  return createProject({ 'cuecard.config.js': config, ...files });
}

export const accept = (content) => ({ action: 'accept', content });
export const textOf = ({ content }) => content.map(({ text }) => text).join('\n');

/**
 * With `elicit`, the client can be asked: a function of the question, or a list of replies in turn, where anything but an
 * object is the value to accept. `asked` keeps the questions. Over HTTP it starts a server unless it is given one.
 */
export async function connect(project, { transport, protocol }, options = {}) {
  const { elicit, modes = { form: {} }, token = project.env.CUECARD_TOKEN, program = bin, inputRequired } = options;
  const versionNegotiation = { mode: protocol === '2026' ? { pin: '2026-07-28' } : 'legacy' };
  const client = new Client(
    { name: 'test', version: '1' },
    { versionNegotiation, inputRequired, capabilities: elicit ? { elicitation: modes } : {} },
  );
  const [asked, errors] = [[], []];

  if (elicit)
    client.setRequestHandler('elicitation/create', async ({ params }) => {
      asked.push(params);
      const reply = await (Array.isArray(elicit) ? elicit[asked.length - 1] : elicit(params));

      return reply?.action ? reply : accept({ value: reply });
    });

  const server = options.server ?? (transport === 'http' ? await project.serve() : undefined);
  const channel =
    transport === 'http'
      ? new StreamableHTTPClientTransport(new URL(`${server.url}/mcp`), {
          requestInit: { headers: { authorization: `Bearer ${token}` } },
        })
      : new StdioClientTransport({
          command: process.execPath,
          args: [program, 'mcp:serve'],
          cwd: project.dir,
          env: project.env,
          stderr: 'ignore',
        });

  client.onerror = (error) => errors.push(error);
  await client.connect(channel);
  onTestFinished(() => client.close());

  const call = (name, given = {}, more = {}) => client.callTool({ name, arguments: given }, more);
  const onRun = (verb, { id, prompt }, more = {}) =>
    call(`cuecard_${verb}`, { run: id, ...(/answer|search/.test(verb) ? { promptId: prompt.id } : {}), ...more });

  return { client, server, asked, errors, call, onRun };
}

/** The run that a result tells of. */
export const runOf = (result) => result.structuredContent.run;
