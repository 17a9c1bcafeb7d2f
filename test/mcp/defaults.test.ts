import { expect, test } from 'vitest';
import { withEnvironment } from '../../src/access/environment.ts';
import { buildOption } from '../../src/command/inputs.ts';
import { toolOf } from '../../src/mcp/tools.ts';

test("a tool does not promise a default that the server's variable overrides", () => {
  const { spec } = buildOption('region', undefined, { default: 'south', env: 'REGION' });
  const regionWith = (env) =>
    toolOf('ship', withEnvironment({ name: 'ship', arguments: [], options: [spec] }, env)).inputSchema.properties
      .region;

  expect(regionWith({})).toEqual({ type: 'string', default: 'south' });
  expect(regionWith({ REGION: 'north' })).toEqual({ type: 'string' });
});
