import { parse } from 'hono/utils/cookie';
import { digestOf, newSecret } from '../../access/secrets.ts';
import { timeIn } from '../../base/clock.ts';
import type { Actor } from '../../command/actor.ts';
import { ADMIN } from '../../command/roles.ts';
import type { SessionTable } from '../../run/model/access-tables.ts';

const HOUR = 3_600_000;

export const LIFETIMES = { link: HOUR, cookie: 24 * HOUR };

export const INSTALLER_USER: Actor = { type: 'link', id: 'installer', name: 'Installer', roles: [ADMIN] };

/**
 * An installer's sign-in links and cookies. They are kept in the store, so they survive a restart and work in every
 * process. They are hashed differently from the console's sessions, so neither signs in to the other.
 */
export class Credentials {
  readonly cookieName: string;

  readonly #table: SessionTable;
  readonly #lockFile: string;
  readonly #announce: (code: string) => void;
  #code: Promise<string> = Promise.resolve('');

  constructor(table: SessionTable, lockFile: string, announce: (code: string) => void) {
    this.cookieName = `cuecard_installer_${digestOf(lockFile).slice(0, 8)}`;
    this.#table = table;
    this.#lockFile = lockFile;
    this.#announce = announce;
  }

  /** Prints a new link unless the last one still works. Nobody is locked out, and visitors cannot flood the log. */
  async offerLink(): Promise<void> {
    this.#code = this.#code
      .catch(() => '')
      .then(async (last) => {
        if (await this.#isValid('link', last)) return last;

        const code = await this.#issue('link');
        this.#announce(code);
        return code;
      });

    await this.#code;
  }

  /** Trades a link's code for the value of a cookie, once. */
  async redeem(code: string): Promise<string | undefined> {
    const isRight = (await this.#isValid('link', code)) && (await this.#table.remove(this.#hashOf('link', code)));

    return isRight ? this.#issue('cookie') : undefined;
  }

  acceptsCookie(cookies: string): Promise<boolean> {
    return this.#isValid('cookie', parse(cookies, this.cookieName)[this.cookieName] ?? '');
  }

  async #issue(kind: keyof typeof LIFETIMES): Promise<string> {
    const secret = newSecret();
    await this.#table.add({
      hash: this.#hashOf(kind, secret),
      user: INSTALLER_USER,
      basis: '',
      expiresAt: timeIn(LIFETIMES[kind]),
    });

    return secret;
  }

  async #isValid(kind: keyof typeof LIFETIMES, secret: string): Promise<boolean> {
    return (await this.#table.find(this.#hashOf(kind, secret), timeIn(0))) !== undefined;
  }

  #hashOf(kind: keyof typeof LIFETIMES, secret: string): string {
    return digestOf('installer', kind, this.#lockFile, secret);
  }
}
