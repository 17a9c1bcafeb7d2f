import { createHash, randomBytes, timingSafeEqual } from 'node:crypto';
import type { Actor } from '../command/actor.ts';
import { CuecardError } from '../errors.ts';
import { timeIn } from '../run/recording/transitions.ts';
import type { SessionTable } from '../run/store.ts';

const MINUTE = 60_000;
export const SESSION_LENGTH = 7 * 24 * 60 * MINUTE;
const LINK_LIFETIME = 60 * MINUTE;
/** Wrong tokens that one address may try in a minute. */
const MOST_FAILURES = 10;
const MOST_TRACKED_ADDRESSES = 10_000;

const TOKEN_HOLDER: Actor = { type: 'token', id: 'admin', name: 'Administrator' };

/** Decides who is signed in: by the administrator's token, by the one-time link, or by a session that either began. */
export class Gate {
  readonly #sessions: SessionTable;
  readonly #token: string;
  readonly #failures = new Map<string, number>();
  #failuresSince = Date.now();
  #link: { code: string; user: Actor; expiresAt: number } | undefined;

  constructor(sessions: SessionTable, token: string | undefined) {
    this.#sessions = sessions;
    this.#token = token?.trim() ?? '';
  }

  get hasToken(): boolean {
    return this.#token !== '';
  }

  /** Makes the code of a link that signs a user in once. */
  issueLink(user: Actor): string {
    this.#link = { code: newSecret(), user, expiresAt: Date.now() + LINK_LIFETIME };

    return this.#link.code;
  }

  redeemLink(code: string): Actor | undefined {
    const link = this.#link;
    if (!link || Date.now() > link.expiresAt || !isSame(code, link.code)) return undefined;

    this.#link = undefined;
    return link.user;
  }

  /** The holder of a token. An address that has guessed too often is refused, whatever it sends. */
  checkToken(token: string, address: string): Actor | undefined {
    if (Date.now() - this.#failuresSince > MINUTE || this.#failures.size > MOST_TRACKED_ADDRESSES) {
      this.#failures.clear();
      this.#failuresSince = Date.now();
    }

    const failures = this.#failures.get(address) ?? 0;
    if (failures >= MOST_FAILURES)
      throw new CuecardError('too_many_requests', 'Too many wrong tokens. Wait a minute, then try again.');
    if (this.hasToken && isSame(token.trim(), this.#token)) return TOKEN_HOLDER;

    this.#failures.set(address, failures + 1);
    return undefined;
  }

  /** Begins a session, and gives the secret for its cookie. */
  async signIn(user: Actor): Promise<string> {
    const secret = newSecret();
    await this.#sessions.add(this.#hashOf(secret), user, timeIn(SESSION_LENGTH));

    return secret;
  }

  userOf(secret: string): Promise<Actor | undefined> {
    return this.#sessions.find(this.#hashOf(secret), timeIn(0));
  }

  signOut(secret: string): Promise<void> {
    return this.#sessions.remove(this.#hashOf(secret));
  }

  /** The token is part of the hash, so changing it ends every session. */
  #hashOf(secret: string): string {
    return digest(JSON.stringify([secret, this.#token])).toString('hex');
  }
}

function newSecret(): string {
  return randomBytes(24).toString('base64url');
}

function digest(text: string): Buffer {
  return createHash('sha256').update(text).digest();
}

function isSame(given: string, expected: string): boolean {
  return timingSafeEqual(digest(given), digest(expected));
}
