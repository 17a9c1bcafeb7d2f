import fs from 'node:fs';
import path from 'node:path';
import { bundle } from '../app/bundle.ts';
import { shownPath } from '../app/lookup/command-file.ts';
import { resolvePath } from '../app/lookup/sources.ts';
import type { AppRuntime } from '../app/runtime.ts';
import { CuecardError, messageOf } from '../base/errors.ts';
import { flushFolderOf } from '../base/flush.ts';
import { textEvent } from '../output/events.ts';
import type { ClientSession, ExecutionHandle } from '../run/index.ts';
import type { RunRow } from '../run/model/store.ts';

/** The state of an application's installation: its lock file, and the run that is under way. */
export class Installation {
  readonly lockFile: string;

  readonly #runtime: AppRuntime;
  readonly #command: string;

  constructor(runtime: AppRuntime, command: string, lockFile: string | URL) {
    this.#runtime = runtime;
    this.#command = command;
    // In a bundle, keep the lock file beside the bundle: an upgrade replaces its unpacked root folder.
    this.lockFile = resolvePath(bundle?.folder ?? runtime.home.root, lockFile);
  }

  /** When the lock file was written. Throws if it cannot be checked, so that an error never reopens the installer. */
  get finishedAt(): number | undefined {
    return fs.statSync(this.lockFile, { throwIfNoEntry: false })?.mtimeMs;
  }

  async latestRun(): Promise<RunRow | undefined> {
    return (await (await this.#runtime.runs()).list({ command: this.#command, limit: 1 }))[0];
  }

  /** The `isolated` lock covers only runs in memory. This stops a run that resumes after a newer one has begun. */
  async assertLatestRun(runId: string | undefined): Promise<void> {
    this.#assertOpen();

    const latest = await this.latestRun();
    if (latest && latest.id !== runId)
      throw new CuecardError('run_conflict', `A later installation has taken this one's place: the run ${latest.id}.`);
  }

  /** Resumes the unfinished run, if there is one. An interrupted run is left for a person to check and retry. */
  async continueWith(client: ClientSession): Promise<ExecutionHandle | undefined> {
    this.#assertOpen();

    const latest = await this.latestRun();
    if (!latest || ['completed', 'cancelled', 'failed'].includes(latest.status)) return undefined;

    const { id, status, currentStep, failedAtStep } = latest;
    const line = (command: string): string => this.#runtime.commandLine(command, id);
    const anew = `To start anew instead: ${line('runs:cancel')}`;
    if (status === 'interrupted') {
      const problem = `The last installation was cut off at ${failedAtStep}. Check what that page had done`;
      throw new CuecardError('run_conflict', `${problem}, then retry it with: ${line('runs:retry')}\n${anew}`);
    }

    const note = textEvent('stderr', `Continuing the installation at ${currentStep}. ${anew}\n`, 'comment');
    const execution = await (await this.#runtime.runs()).resume(id, client);
    if (!execution)
      throw new CuecardError('command_locked', `An installation is under way. Join it with: ${line('runs:resume')}`);
    if (client.verbosity !== 'quiet') client.frontEnd?.emit(note);

    return execution;
  }

  finish(runId: string | undefined): void {
    const content = { installedAt: new Date().toISOString(), version: this.#runtime.home.version, runId };

    try {
      fs.mkdirSync(path.dirname(this.lockFile), { recursive: true });
      fs.writeFileSync(this.lockFile, `${JSON.stringify(content)}\n`, { flag: 'wx', flush: true });
      flushFolderOf(this.lockFile, Number.POSITIVE_INFINITY);
    } catch (cause) {
      const problem = `The lock file ${shownPath(this.lockFile)} cannot be written: ${messageOf(cause)}.`;
      throw new CuecardError('command_failed', `${problem} Put that right, then retry.`, { cause });
    }
  }

  #assertOpen(): void {
    if (this.finishedAt === undefined) return;

    const fix = `To install it again, delete ${shownPath(this.lockFile)}.`;
    throw new CuecardError('installed_already', `${this.#runtime.home.name} is installed already. ${fix}`);
  }
}
