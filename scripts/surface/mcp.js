// The tools that an agent is offered: Cuecard's own, and that of a sample command.
import { sortedEntries, typeOf } from './layout.js';
import { withServer } from './sample.js';

export function describe(scratch) {
  return withServer(scratch, async (request) => {
    const reply = await request('/mcp', {
      method: 'POST',
      headers: { 'content-type': 'application/json', accept: 'application/json, text/event-stream' },
      body: JSON.stringify({ jsonrpc: '2.0', id: 1, method: 'tools/list' }),
    });

    // It may come as an event, with a field's name before it.
    const { tools } = JSON.parse(reply.slice(reply.indexOf('{'))).result;
    const schemas = Object.fromEntries(tools.map(({ name, inputSchema }) => [name, inputSchema]));

    return sortedEntries(schemas).map(([name, schema]) => `${name} ${typeOf(schema)}`);
  });
}
