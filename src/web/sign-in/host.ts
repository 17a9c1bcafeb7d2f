import type { AppRuntime } from '../../app/runtime.ts';
import { CuecardError } from '../../base/errors.ts';
import type { Actor } from '../../command/actor.ts';
import { rolesProblem } from '../../command/roles.ts';

/** Asks `web.authenticate` who a request is from. The hook gets a copy without the body, so it cannot consume that. */
export async function authenticateWithHost(
  runtime: AppRuntime,
  { url, method, headers }: Request,
): Promise<Actor | undefined> {
  const authenticate = runtime.config.web?.authenticate;
  if (!authenticate) return undefined;

  const request = new Request(url, { method, headers });
  const found = await runtime.hooks.runAlone({ title: 'web.authenticate' }, () => authenticate(request));
  if (!found) return undefined;

  const { id, name, roles = [] } = found;
  const hasId = (typeof id === 'string' && id !== '') || Number.isFinite(id);
  if (!hasId || !Array.isArray(roles) || rolesProblem(roles)) {
    throw new CuecardError(
      'config_invalid',
      'web.authenticate must return nothing, or { id, name, roles } with an id and a list of role names.',
    );
  }

  return { type: 'host', id: String(id), name: String(name || id), roles };
}
