import { randomBytes } from 'node:crypto';
import fs from 'node:fs/promises';
import os from 'node:os';
import path from 'node:path';
import type { AppRuntime } from '../app/runtime.ts';
import type { OpenOptions } from '../app/wiring.ts';
import { newRunId } from '../base/ids.ts';
import type { CommandSource } from '../command/definition.ts';
import type { ExecutionHandle, Launch } from '../run/index.ts';
import type { Outcome } from '../run/model/outcome.ts';

/** What is under test. */
export interface Subject {
  /** Opens an application of its own around it, which shares no service with any other. */
  open(options: OpenOptions): Promise<AppRuntime>;
  /** Set for a command that is tested alone. */
  source?: CommandSource;
}

/** The application of one test, with a scratch folder for all that it stores. It can be restarted under a run. */
export class Sandbox {
  runtime: AppRuntime;

  readonly #reopen: () => Promise<AppRuntime>;
  #execution: ExecutionHandle | undefined;
  #state: 'running' | 'dropped' | 'resumed' = 'running';

  private constructor(runtime: AppRuntime, reopen: () => Promise<AppRuntime>) {
    this.runtime = runtime;
    this.#reopen = reopen;
  }

  /** Runs `work` in a new sandbox, and deletes the sandbox afterwards. */
  static async use<Result>(
    subject: Subject,
    options: OpenOptions,
    work: (sandbox: Sandbox) => Promise<Result>,
  ): Promise<Result> {
    const folder = await fs.mkdtemp(path.join(os.tmpdir(), 'cuecard-test-'));
    const scratch = { CUECARD_DATABASE: path.join(folder, 'runs.db'), CUECARD_KEY: randomBytes(32).toString('base64') };
    const open = (): Promise<AppRuntime> =>
      subject.open({ ...options, folder, withoutWebhooks: true, env: { ...options.env, ...scratch } });
    let sandbox: Sandbox | undefined;

    try {
      sandbox = new Sandbox(await open(), open);
      return await work(sandbox);
    } finally {
      await sandbox?.runtime.close();
      await fs.rm(folder, { recursive: true, force: true });
    }
  }

  /** Records a run, of a plain command too, and resumes it in a new application whenever it has been dropped. */
  async runWithRestarts(launch: Launch): Promise<Outcome> {
    if (launch.command.isBuiltIn) return (await this.runtime.launch(launch)).outcome;

    const onBegin = (execution: ExecutionHandle): void => {
      this.#execution = execution;
    };
    const client = { ...launch.client, onBegin };

    const runId = newRunId();
    await this.runtime.approve(launch, runId);
    let outcome = await (await (await this.runtime.runs()).start({ ...launch, client }, runId)).outcome;

    while (this.#state === 'dropped' && outcome.status === 'waiting' && outcome.runId) {
      await this.runtime.close();
      this.runtime = await this.#reopen();
      this.#state = 'resumed';

      const resumed = await (await this.runtime.runs()).resume(outcome.runId, client);
      outcome = (await resumed?.outcome) ?? outcome;
    }

    return outcome;
  }

  /** Drops the run at the prompt that has opened, unless it was just resumed there, or also has work under way. */
  drop(): boolean {
    const shouldDrop = this.#state === 'running' && this.#execution?.isIdle === true;

    this.#state = shouldDrop ? 'dropped' : 'running';
    if (shouldDrop) this.#execution?.suspend();

    return shouldDrop;
  }
}
