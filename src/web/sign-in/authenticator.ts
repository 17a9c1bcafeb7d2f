import { normalizeName, TOKEN_PREFIX, userOfAccount, userOfToken } from '../../access/accounts.ts';
import { verifyPassword } from '../../access/passwords.ts';
import { digestOf, safeEqual } from '../../access/secrets.ts';
import { Sessions, type VerifiedUser } from '../../access/sessions.ts';
import { Throttle } from '../../access/throttle.ts';
import type { AppRuntime } from '../../app/runtime.ts';
import { timeIn } from '../../base/clock.ts';
import type { Actor } from '../../command/actor.ts';
import { ADMIN } from '../../command/roles.ts';
import type { Store } from '../../run/model/store.ts';
import type { SignInResponse } from '../responses.ts';
import { checkWebConfig } from './check.ts';
import { authenticateWithHost } from './host.ts';
import { IdentityProvider } from './oidc.ts';

const MINUTE = 60_000;
const ADMIN_TOKEN_USER: Actor = { type: 'token', id: 'admin', name: 'Administrator', roles: [ADMIN] };

/** The parts of a request that identify its sender. */
interface Credentials {
  request: Request;
  address: string;
  /** The secret in the session's cookie. */
  cookie?: string | undefined;
}

/** Decides who a request is from. All its state is in the store, so any process can serve any request. */
export class Authenticator {
  readonly sessions: Sessions;
  readonly provider: IdentityProvider | undefined;

  readonly #runtime: AppRuntime;
  readonly #store: Store;
  readonly #token: string;
  readonly #byAddress: Throttle;
  readonly #byAccount: Throttle;

  /** Rejects if the config is wrong, or needs a package that is missing. */
  static async open(runtime: AppRuntime, store: Store): Promise<Authenticator> {
    const { web = {} } = runtime.config;
    checkWebConfig(web);

    return new Authenticator(runtime, store, web.oidc && (await IdentityProvider.load(web.oidc)));
  }

  private constructor(runtime: AppRuntime, store: Store, provider: IdentityProvider | undefined) {
    this.#runtime = runtime;
    this.#store = store;
    this.#token = runtime.env.CUECARD_TOKEN?.trim() ?? '';
    this.#byAddress = new Throttle(store.attempts, MINUTE, 'Too many wrong tries. Wait a minute, then try again.');
    this.#byAccount = new Throttle(store.attempts, 15 * MINUTE, 'Too many wrong passwords. Try again in 15 minutes.');
    this.sessions = new Sessions(store, runtime.config.web ?? {}, this.#token);
    this.provider = provider;
  }

  /** The ways to sign in that are set up. */
  async methods(): Promise<SignInResponse> {
    return {
      password: await this.#store.accounts.hasAny(),
      token: this.#token !== '',
      oidc: this.provider ? { label: this.#runtime.config.web?.oidc?.label ?? null } : null,
      host: this.#runtime.config.web?.authenticate !== undefined,
    };
  }

  /** Whether a link is the only way in. */
  async needsLink(): Promise<boolean> {
    return !Object.values(await this.methods()).some(Boolean);
  }

  /** Makes the code of a link that signs a user in once. Unless they come with roles, they are an administrator. */
  issueLink(user: Actor): Promise<string> {
    return this.sessions.issueLink({ ...user, roles: user.roles ?? [ADMIN] });
  }

  async identify({ request, address, cookie }: Credentials): Promise<Actor | undefined> {
    const bearer = /^Bearer +(.*)$/i.exec(request.headers.get('authorization') ?? '')?.[1]?.trim();
    if (bearer === undefined)
      return (cookie && (await this.sessions.userOf(cookie))) || authenticateWithHost(this.#runtime, request);

    // The administrator's token may be weak, so it is not even compared for an address that has guessed too often.
    if (!(await this.#byAddress.isExhausted(address)) && this.#isAdminToken(bearer)) return ADMIN_TOKEN_USER;

    const user = bearer.startsWith(TOKEN_PREFIX)
      ? await this.#userOfApiToken(bearer)
      : await authenticateWithHost(this.#runtime, request);
    if (!user) await this.#byAddress.count(address);

    return user;
  }

  /** Only the administrator's token signs a browser in. */
  async checkToken(token: string, address: string): Promise<VerifiedUser | undefined> {
    await this.#byAddress.count(address);
    if (!this.#isAdminToken(token.trim())) return undefined;

    await this.#byAddress.refund(address);
    return { user: ADMIN_TOKEN_USER };
  }

  /** An unknown name is throttled, hashed and refused like a known one, so that nobody can tell which names exist. */
  async checkPassword(typedName: string, password: string, address: string): Promise<VerifiedUser | undefined> {
    const name = normalizeName(typedName);
    await this.#byAddress.count(address);

    // A new password starts a new count, which is how an account that is locked out gets back in.
    const account = await this.#store.accounts.findByName(name);
    const subject = `${name} ${account?.passwordHash}`;
    await this.#byAccount.count(subject);
    if (!(await verifyPassword(password, account?.passwordHash)) || !account) return undefined;

    await Promise.all([this.#byAddress.refund(address), this.#byAccount.refund(subject)]);
    return { user: userOfAccount(account), passwordHash: account.passwordHash };
  }

  #isAdminToken(token: string): boolean {
    return this.#token !== '' && safeEqual(token, this.#token);
  }

  async #userOfApiToken(secret: string): Promise<Actor | undefined> {
    const token = await this.#store.tokens.find(digestOf(secret), timeIn(0));
    const owner = token?.owner ? await this.#store.accounts.find(token.owner) : undefined;

    return token && (owner || !token.owner) ? userOfToken(token, owner) : undefined;
  }
}
