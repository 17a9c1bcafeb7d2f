// The settings that only a server reads, so only a server checks them.
import { refuseConfig } from '../../app/config/check.ts';
import type { OidcConfig, WebConfig } from '../../app/config/web-config.ts';
import { DURATION_ADVICE, millisecondsOf } from '../../base/duration.ts';
import { type KeyKinds, keyProblem } from '../../base/keys.ts';
import { quote } from '../../base/wording.ts';
import { rolesProblem } from '../../command/roles.ts';

const OIDC_KEYS: KeyKinds<OidcConfig> = {
  issuer: ['string'],
  clientId: ['string'],
  clientSecret: ['string'],
  label: ['string'],
  scopes: ['list'],
  roles: ['string', 'function'],
  admit: ['list', 'string'],
};

export function checkWebConfig({ sessionLength, proxies = 0, oidc, log, groups = {} }: WebConfig): void {
  if (sessionLength !== undefined && !millisecondsOf(sessionLength))
    refuseConfig(`web.sessionLength is ${quote(sessionLength)}. ${DURATION_ADVICE}`);
  if (!Number.isInteger(proxies) || proxies < 0)
    refuseConfig('web.proxies must be the number of proxies in front of the server, 0 or more.');
  if (typeof log === 'string' && log !== 'json')
    refuseConfig("web.log must be 'json', or a function that takes each entry.");
  for (const [title, names] of Object.entries(groups)) {
    if (!title.trim() || !Array.isArray(names) || names.some((name) => typeof name !== 'string'))
      refuseConfig(`in web.groups, ${quote(title)} must be a heading with a list of commands, such as ['db:*'].`);
  }

  const problem = oidc && (keyProblem(oidc, OIDC_KEYS) ?? oidcProblem(oidc));
  if (problem) refuseConfig(`in web.oidc, ${problem}`);
}

function oidcProblem({ issuer, clientId, roles, admit }: OidcConfig): string | undefined {
  const { protocol, hostname = '' } = URL.parse(issuer ?? '') ?? {};
  const isLocal = /^(localhost|127(\.\d+){3}|\[::1\])$/.test(hostname);
  if (protocol !== 'https:' && !(protocol === 'http:' && isLocal))
    return '"issuer" must be the https:// address of the provider. Plain http:// is only for one on this machine.';
  if (!clientId) return '"clientId" is missing.';
  if (admit === 'everyone') return undefined;

  if (!Array.isArray(admit) || admit.length === 0)
    return `"admit" must say who may sign in: a list of roles, or 'everyone' for all whom the provider knows.`;
  return roles ? rolesProblem(admit) : '"admit" lists roles, so "roles" must name the claim that holds them.';
}
