import type { WebConfig } from '../app/config/web-config.ts';
import { timeIn } from '../base/clock.ts';
import { millisecondsOf } from '../base/duration.ts';
import type { Actor } from '../command/actor.ts';
import type { Store } from '../run/model/store.ts';
import { userOfAccount } from './accounts.ts';
import { digestOf, newSecret } from './secrets.ts';

const HOUR = 3_600_000;
/** A provider's roles are read only at sign-in, so its sessions are shorter. */
const LENGTHS = { usual: 7 * 24 * HOUR, oidc: 12 * HOUR, link: HOUR };

/** Someone who has proved who they are. For an account, `passwordHash` is the one that was checked. */
export interface VerifiedUser {
  user: Actor;
  passwordHash?: string;
}

/** Browsers' sessions, and the one-time links that begin one. */
export class Sessions {
  readonly #store: Store;
  readonly #config: WebConfig;
  readonly #token: string;

  /** `token` is the administrator's. Changing it ends every session. */
  constructor(store: Store, config: WebConfig, token: string) {
    this.#store = store;
    this.#config = config;
    this.#token = token;
  }

  /** Returns the secret for the cookie, and the session's lifetime in milliseconds. */
  async begin(verified: VerifiedUser): Promise<{ secret: string; length: number }> {
    const length =
      millisecondsOf(this.#config.sessionLength) ?? LENGTHS[verified.user.type === 'oidc' ? 'oidc' : 'usual'];
    const secret = newSecret();
    const hash = digestOf('session', secret);
    await this.#store.sessions.add({
      hash,
      user: verified.user,
      basis: this.#basisOf(verified, secret),
      expiresAt: timeIn(length),
    });

    return { secret, length };
  }

  /** An account is read anew each time, so that a change to it applies at once. */
  async userOf(secret: string): Promise<Actor | undefined> {
    const session = await this.#store.sessions.find(digestOf('session', secret), timeIn(0));
    if (!session) return undefined;

    const account = session.user.type === 'user' ? await this.#store.accounts.find(session.user.id) : undefined;
    if (session.user.type === 'user' && !account) return undefined;

    const verified = account ? { user: userOfAccount(account), passwordHash: account.passwordHash } : session;
    return session.basis === this.#basisOf(verified, secret) ? verified.user : undefined;
  }

  async end(secret: string): Promise<void> {
    await this.#store.sessions.remove(digestOf('session', secret));
  }

  async issueLink(user: Actor): Promise<string> {
    const code = newSecret();
    await this.#store.sessions.add({ hash: digestOf('link', code), user, basis: '', expiresAt: timeIn(LENGTHS.link) });

    return code;
  }

  async redeemLink(code: string): Promise<VerifiedUser | undefined> {
    const link = await this.#store.sessions.find(digestOf('link', code), timeIn(0));
    if (!link || !(await this.#store.sessions.remove(link.hash))) return undefined;

    const account = link.user.type === 'user' ? await this.#store.accounts.find(link.user.id) : undefined;
    return { user: link.user, passwordHash: account?.passwordHash };
  }

  /**
   * Hashes the credentials that a session depends on, so that changing one of them ends the session.
   * The secret salts the hash, so that a copy of the database is no help in guessing the administrator's token.
   */
  #basisOf({ user, passwordHash = '' }: VerifiedUser, secret: string): string {
    const { issuer = '', clientId = '' } = user.type === 'oidc' ? (this.#config.oidc ?? {}) : {};

    return digestOf(secret, this.#token, passwordHash, issuer, clientId);
  }
}
