// The MCP endpoint as a module. This much loads with every command, and the rest with the first request.
import { refuseConfig, refuseIf } from '../app/config/check.ts';
import type { Config } from '../app/config/config.ts';
import type { McpConfig } from '../app/config/mcp-config.ts';
import type { ModuleRoute } from '../app/config/module.ts';
import type { AppRuntime } from '../app/runtime.ts';
import { outsideRun } from '../base/context.ts';
import { DURATION_ADVICE, millisecondsOf } from '../base/duration.ts';
import { type KeyKinds, keyProblem } from '../base/keys.ts';
import { quote } from '../base/wording.ts';
import type { Actor } from '../command/actor.ts';
import type { Endpoint } from './http.ts';

const KEYS: KeyKinds<McpConfig> = { commands: ['list'], instructions: ['string'], wait: ['number', 'string'] };

export function withMcp(config: Config, runtime: () => AppRuntime): Config {
  check(config.mcp ?? {});
  let endpoint: Promise<Endpoint> | undefined;

  const routes = (['POST', 'GET', 'DELETE'] as const).map(
    (method): ModuleRoute => ({
      method,
      path: '/mcp',
      absolute: true,
      // The runs that a request starts must not take it for their caller.
      handle: (request, { user }) =>
        outsideRun(async () => {
          endpoint ??= import('./http.ts').then(({ Endpoint }) => Endpoint.open(runtime()));

          return (await endpoint).fetch(request, user as Actor);
        }),
    }),
  );

  return { ...config, modules: [...(config.modules ?? []), { name: 'mcp', routes }] };
}

function check(mcp: McpConfig): void {
  refuseIf(keyProblem(mcp, KEYS), 'mcp');
  if (mcp.commands?.some((name: unknown) => typeof name !== 'string'))
    refuseConfig('mcp.commands must be a list of names.');
  if (mcp.wait !== undefined && !millisecondsOf(mcp.wait))
    refuseConfig(`mcp.wait is ${quote(mcp.wait)}. ${DURATION_ADVICE}`);
}
