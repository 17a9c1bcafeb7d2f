// The part of the store that says who may sign in. It holds hashes, and never a password or a token.
import type { Actor } from '../../command/actor.ts';

export interface AccountRow {
  /** Random, so that a later account of the same name inherits nothing. */
  id: string;
  name: string;
  roles: string[];
  passwordHash: string;
  createdAt: string;
}

export interface TokenRow {
  id: string;
  name: string;
  hash: string;
  /** The id of the account that it acts for. */
  owner: string | null;
  roles: string[];
  createdAt: string;
  expiresAt: string | null;
}

/** A browser's session, or a one-time link that begins one. */
export interface SessionRow {
  hash: string;
  user: Actor;
  /** A digest of the credentials and settings that it was granted under. The session ends when that changes. */
  basis: string;
  expiresAt: string;
}

export interface AccountTable {
  /** False if the name is taken. */
  add(account: AccountRow): Promise<boolean>;
  find(id: string): Promise<AccountRow | undefined>;
  findByName(name: string): Promise<AccountRow | undefined>;
  hasAny(): Promise<boolean>;
  /** By name. */
  list(): Promise<AccountRow[]>;
  setRoles(id: string, roles: string[]): Promise<void>;
  /** Removes the account's tokens with the same write. */
  setPassword(id: string, passwordHash: string): Promise<void>;
  /** Removes it with its tokens. */
  remove(id: string): Promise<void>;
}

export interface TokenTable {
  /** False if the name is taken. */
  add(token: TokenRow): Promise<boolean>;
  find(hash: string, now: string): Promise<TokenRow | undefined>;
  /** By name, with those that have expired. */
  list(): Promise<TokenRow[]>;
  /** False if there is none of that name. */
  remove(name: string): Promise<boolean>;
}

export interface SessionTable {
  add(session: SessionRow): Promise<void>;
  find(hash: string, now: string): Promise<SessionRow | undefined>;
  /** False if it was not there. Of several who remove it at once, one gets true. */
  remove(hash: string): Promise<boolean>;
}

/** Counts tries at signing in, for all processes together. */
export interface AttemptTable {
  count(key: string, now: string): Promise<number>;
  /** Counts one more, and gives the sum. The first one's `expiresAt` is when all are forgotten. */
  add(key: string, now: string, expiresAt: string): Promise<number>;
  /** Uncounts one attempt. */
  forgive(key: string): Promise<void>;
}
