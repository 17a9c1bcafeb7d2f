// The parent's end of the protocol in messages.ts.

import { type ChildProcess, spawn } from 'node:child_process';
import type { Env } from '../../app/config/environment.ts';
import { outsideRun } from '../../base/context.ts';
import { defer } from '../../base/deferred.ts';
import { LONGEST_TIMER } from '../../base/duration.ts';
import { messageOf } from '../../base/errors.ts';
import { ownArguments } from './command-line.ts';
import { type Assignment, PARENT_VARIABLE, type ToChild, type ToParent, unwrap, wrap } from './messages.ts';

/** In milliseconds: how long a child gets to store its runs and exit, after the grace time and after a `hurry`. */
const EXIT_TIME = { worker: 3000, server: 5000, hurried: 1000 };
/** A child that is blocked cannot release its runs, and must not hold up its successor. */
const RELEASE_TIMEOUT = 1000;
/** A program that the child has started may keep its stderr open. */
const STDERR_TIMEOUT = 100;

interface ChildOptions {
  assignment: Assignment;
  cwd: string;
  env: Env;
  onMessage(message: ToParent): void;
  /** If it is set, the child's stderr goes here, and not straight to this process's. */
  onStderr?(chunk: Buffer): void;
}

/** A process that runs this one's command line again, as a worker or as the server. */
export class Child {
  /** Whether it had to be killed, as it did not stop in time. */
  wasKilled = false;

  readonly #process: ChildProcess;
  readonly #role: Assignment['role'];
  readonly #ready = defer<(ToParent & { type: 'ready' }) | undefined>();
  readonly #released = defer();
  readonly #ended = defer<string>();
  #hasStarted = false;

  constructor({ assignment, cwd, env, onMessage, onStderr }: ChildOptions) {
    this.#role = assignment.role;
    this.#process = outsideRun(() =>
      spawn(process.execPath, ownArguments(), {
        cwd,
        env: { ...env, [PARENT_VARIABLE]: String(process.pid) },
        stdio: ['ignore', 'inherit', onStderr ? 'pipe' : 'inherit', 'ipc'],
      }),
    );

    if (onStderr) this.#process.stderr?.on('data', onStderr);
    this.#process.on('error', (error) => this.#process.pid ?? this.#end(`could not be started (${messageOf(error)})`));
    this.#process.on('exit', (code, signal) =>
      this.#afterExit(signal ? `was ended by ${signal}` : `exited with code ${code}`),
    );
    this.#process.on('message', (received) => {
      const message = unwrap<ToParent>(received);
      if (message?.type === 'hello') this.#start(assignment);
      else if (message?.type === 'ready') this.#ready.resolve(message);
      else if (message?.type === 'released') this.#released.resolve();
      else if (message) onMessage(message);
    });
  }

  get pid(): number | undefined {
    return this.#process.pid;
  }

  /** Resolves to undefined if it ends first. */
  get ready(): Promise<(ToParent & { type: 'ready' }) | undefined> {
    return this.#ready.promise;
  }

  /** Resolves to how it ended, such as `exited with code 1`. */
  get ended(): Promise<string> {
    return this.#ended.promise;
  }

  /** Never rejects: `ended` tells of a child that has gone. */
  send(message: ToChild): Promise<void> {
    if (!this.#process.connected) return Promise.resolve();

    return new Promise((resolve) => this.#process.send(wrap(message), () => resolve()));
  }

  /** Gives its working steps `grace` milliseconds, and resolves once it has ended. */
  async stop(grace: number): Promise<void> {
    this.#order('stop');
    this.#killAfter(grace + EXIT_TIME[this.#role]);
    await this.ended;
  }

  /** Cuts a `stop` short. */
  hurry(): void {
    this.#order('hurry');
    this.#killAfter(EXIT_TIME.hurried);
  }

  /** Has it end once its steps have. Resolves when other processes can claim the runs that were waiting in it. */
  async retire(): Promise<void> {
    const timer = setTimeout(this.#released.resolve, RELEASE_TIMEOUT);

    this.#order('retire');
    await Promise.race([this.#released.promise, this.ended]);
    clearTimeout(timer);
  }

  #start(assignment: Assignment): void {
    this.#hasStarted = true;
    void this.send({ type: 'start', assignment });
  }

  #order(type: 'stop' | 'hurry' | 'retire'): void {
    if (this.#hasStarted) void this.send({ type });
    else this.#process.kill('SIGKILL');
  }

  #killAfter(delay: number): void {
    const kill = (): void => {
      this.wasKilled ||= this.#process.kill('SIGKILL');
    };
    const timer = setTimeout(kill, Math.min(delay, LONGEST_TIMER));

    void this.ended.then(() => clearTimeout(timer));
  }

  /** Its last words may still be in the pipe. */
  #afterExit(how: string): void {
    const { stderr } = this.#process;
    if (!stderr || stderr.closed) {
      this.#end(how);
      return;
    }

    stderr.once('close', () => this.#end(how));
    setTimeout(() => this.#end(how), STDERR_TIMEOUT);
  }

  #end(how: string): void {
    this.#ended.resolve(how);
    this.#ready.resolve(undefined);
  }
}
