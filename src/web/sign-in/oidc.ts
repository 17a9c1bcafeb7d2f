import type * as OpenId from 'openid-client';
import type { OidcConfig } from '../../app/config/web-config.ts';
import { explainAbsence } from '../../base/errors.ts';
import type { Actor } from '../../command/actor.ts';
import { hasRole } from '../../command/roles.ts';

const TIMEOUT_SECONDS = 10;

/** What ties the provider's reply to the browser that asked. */
export interface Checks {
  state: string;
  nonce: string;
  verifier: string;
  redirectUri: string;
}

/** Signs people in at an OpenID Connect provider, by the authorization code flow with PKCE. */
export class IdentityProvider {
  readonly #client: typeof OpenId;
  readonly #config: OidcConfig;
  #discovered: Promise<OpenId.Configuration> | undefined;

  static async load(config: OidcConfig): Promise<IdentityProvider> {
    const whenAbsent = explainAbsence('config_invalid', 'web.oidc needs the package openid-client.', 'openid-client');

    return new IdentityProvider(await import('openid-client').catch(whenAbsent), config);
  }

  private constructor(client: typeof OpenId, config: OidcConfig) {
    this.#client = client;
    this.#config = config;
  }

  /** Where to send the browser, and what it must bring back. */
  async begin(redirectUri: string): Promise<{ url: string; checks: Checks }> {
    const client = this.#client;
    const verifier = client.randomPKCECodeVerifier();
    const checks = { state: client.randomState(), nonce: client.randomNonce(), verifier, redirectUri };

    const url = client.buildAuthorizationUrl(await this.#discover(), {
      redirect_uri: redirectUri,
      scope: [...new Set(['openid', ...(this.#config.scopes ?? ['profile', 'email'])])].join(' '),
      state: checks.state,
      nonce: checks.nonce,
      code_challenge: await client.calculatePKCECodeChallenge(verifier),
      code_challenge_method: 'S256',
    });

    return { url: url.href, checks };
  }

  /** The user that the provider's reply vouches for. Undefined if the config does not admit them. */
  async finish(query: string, { state, nonce, verifier, redirectUri }: Checks): Promise<Actor | undefined> {
    const provider = await this.#discover();
    const tokens = await this.#client.authorizationCodeGrant(provider, new URL(redirectUri + query), {
      expectedState: state,
      expectedNonce: nonce,
      pkceCodeVerifier: verifier,
    });

    // Expecting a nonce has made sure that there is an ID token. Many providers give other claims only as user info.
    const identity = tokens.claims() as OpenId.IDToken;
    const details = provider.serverMetadata().userinfo_endpoint
      ? await this.#client.fetchUserInfo(provider, tokens.access_token, identity.sub)
      : {};

    return this.#admit(identity.sub, { ...details, ...identity });
  }

  async #admit(id: string, claims: Record<string, unknown>): Promise<Actor | undefined> {
    const { roles: source, admit } = this.#config;
    const given = typeof source === 'function' ? await source(claims) : source && claims[source];
    const roles = [given].flat().filter(isText);
    const name = [claims.name, claims.preferred_username, claims.email].find(isText) ?? id;
    const user = { type: 'oidc', id, name, roles };

    return admit === 'everyone' || hasRole(user, admit) ? user : undefined;
  }

  /** Discovery waits for the first sign-in, so that a provider which is down does not keep the server from starting. */
  #discover(): Promise<OpenId.Configuration> {
    const client = this.#client;
    const { issuer = '', clientId = '' } = this.#config;
    const server = new URL(issuer);
    const execute = server.protocol === 'http:' ? [client.allowInsecureRequests] : [];

    this.#discovered ??= client
      .discovery(server, clientId, undefined, this.#authenticate, { execute, timeout: TIMEOUT_SECONDS })
      .catch((error: unknown) => {
        this.#discovered = undefined;
        throw error;
      });

    return this.#discovered;
  }

  /** The standard's default is HTTP Basic, which a few providers do not offer. */
  readonly #authenticate: OpenId.ClientAuth = (server, ...rest) => {
    const { None, ClientSecretBasic, ClientSecretPost } = this.#client;
    const { clientSecret } = this.#config;
    if (!clientSecret) return None()(server, ...rest);

    const takesBasic = server.token_endpoint_auth_methods_supported?.includes('client_secret_basic') ?? true;
    return (takesBasic ? ClientSecretBasic : ClientSecretPost)(clientSecret)(server, ...rest);
  };
}

function isText(value: unknown): value is string {
  return typeof value === 'string' && value !== '';
}
