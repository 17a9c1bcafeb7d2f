import { setTimeout as sleep } from 'node:timers/promises';
import { stripVTControlCharacters } from 'node:util';
import type { Sources } from '../../app/code/sources.ts';
import { inheritedEnv } from '../../app/config/environment.ts';
import { randomId } from '../../base/ids.ts';
import { Child } from '../processes/child.ts';
import type { Failure, ServerAssignment, ServerReport } from '../processes/messages.ts';
import type { Target } from './proxy.ts';

/** How many characters of a failed start's stderr are kept, from its end. */
const MAX_STDERR = 8000;
/** In milliseconds: how long the requests under way may put off a retirement, after which a start would be refused. */
const REQUEST_TIMEOUT = 1000;
/** A retired server that is still there after this many milliseconds has a step to finish. */
const LINGER_TIME = 3000;
/** For a server that has not said what its config gives. */
const DEFAULT_GRACE_TIME = 25_000;

type Parts = Pick<ServerAssignment, 'address' | 'linkedCookie'> & { cwd: string };

/** One version of the code, as a server in a child process. */
export class Generation {
  readonly startedAt = Date.now();
  readonly child: Child;
  /** Resolves to undefined if it cannot start. */
  readonly ready: Promise<ServerReport | undefined>;

  readonly #secret = randomId(32);
  readonly #requests = new Set<Promise<unknown>>();
  #report: ServerReport | undefined;
  #stderr = Buffer.alloc(0);

  constructor({ cwd, ...assignment }: Parts, onSources: (sources: Sources) => void) {
    this.child = new Child({
      assignment: { role: 'server', ...assignment, secret: this.#secret },
      cwd,
      env: inheritedEnv ?? process.env,
      onMessage: (message) => message.type === 'sources' && onSources(message.sources),
      // A config that cannot be loaded ends the process before it has code that could send a message.
      onStderr: (chunk) => {
        process.stderr.write(chunk);
        if (!this.#report) this.#stderr = Buffer.concat([this.#stderr, chunk]).subarray(-MAX_STDERR);
      },
    });
    this.ready = this.child.ready.then((message) => (this.#report = message?.server));
  }

  get target(): Target {
    return {
      port: this.#report?.port ?? 0,
      secret: this.#secret,
      onChange: (answered) => {
        this.#requests.add(answered);
        void answered.then(() => this.#requests.delete(answered));
      },
    };
  }

  async whyNotStarted(): Promise<Failure> {
    const how = await this.child.ended;

    return { message: stripVTControlCharacters(this.#stderr.toString()).trim() || `The server ${how}.` };
  }

  /** Resolves when its waiting runs are free. `onLingering` is called if it then takes long to end. */
  async retire(onLingering?: () => void): Promise<void> {
    await Promise.race([Promise.all(this.#requests), sleep(REQUEST_TIMEOUT, undefined, { ref: false })]);
    await this.child.retire();

    const timer = setTimeout(() => onLingering?.(), LINGER_TIME).unref();
    void this.child.ended.then(() => clearTimeout(timer));
  }

  stop(): Promise<void> {
    return this.child.stop(this.#report?.graceTime ?? DEFAULT_GRACE_TIME);
  }
}
