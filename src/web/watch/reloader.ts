// A reload, step by step:
//
// 1. A file changes. From now on requests wait, so that none is served by the code from before the change.
// 2. A new server starts beside the old one, once the files have been still for a moment.
// 3. When it is ready, the old one lets go of its waiting runs. It lives on until its working steps have ended.
// 4. The requests go on, to the new one. If that could not start, they go to the old one, whose pages say so.

import { setTimeout as sleep } from 'node:timers/promises';
import type { Sources } from '../../app/code/sources.ts';
import { type Deferred, defer } from '../../base/deferred.ts';
import { Restarts } from '../processes/restarts.ts';
import type { CodeProblem } from '../watch-state.ts';
import { FileWatcher } from './file-watcher.ts';
import { Generation } from './generation.ts';
import { explain } from './problems.ts';
import type { Target } from './proxy.ts';
import type { Reporter } from './reporter.ts';

/** All in milliseconds. Saving a file, or switching a branch, is several changes in a row. */
const QUIET_TIME = 30;
/** A start that takes longer leaves the requests to the old server meanwhile. */
const LONGEST_HOLD = 10_000;

interface Parts {
  address: string;
  cwd: string;
  sources: Sources;
  reporter: Reporter;
}

/** Keeps one server running the code as it is on disk. */
export class Reloader {
  /** What is wrong with the code that was tried last. */
  problems: CodeProblem[] = [];

  readonly #parts: Parts;
  readonly #files: FileWatcher;
  readonly #restarts = new Restarts();
  /** All that have not ended. */
  readonly #generations = new Set<Generation>();
  readonly #changed = new Set<string>();
  #serving: Generation | undefined;
  #starting: Generation | undefined;
  /** Set while requests wait. */
  #hold: Deferred<void> | undefined;
  #timer: NodeJS.Timeout | undefined;
  #isStopping = false;

  constructor(parts: Parts) {
    this.#parts = parts;
    this.#files = new FileWatcher(parts.sources, (files) => {
      for (const file of files) this.#changed.add(file);
      this.#reloadIn(QUIET_TIME);
    });
    this.#reloadIn(0);
  }

  /** The server for a request, once a reload is over. Undefined if none could start. */
  async current(): Promise<Target | undefined> {
    if (!this.#isStopping) this.#files.check();

    const held = this.#hold?.promise;
    if (held) await Promise.race([held, sleep(LONGEST_HOLD, undefined, { ref: false })]);
    if (!this.#serving) await held;

    return this.#serving?.target;
  }

  /** Gives working steps the grace time, and resolves once every server has ended. */
  async stop(): Promise<void> {
    this.#isStopping = true;
    this.#starting = undefined;
    this.#files.stop();
    clearTimeout(this.#timer);
    this.#release();

    await Promise.all(
      [...this.#generations].map(async (generation) => {
        await generation.stop();
        if (generation.child.wasKilled) this.#parts.reporter.killed(generation.child.pid);
      }),
    );
  }

  hurry(): void {
    for (const { child } of this.#generations) child.hurry();
  }

  #reloadIn(delay: number): void {
    if (this.#isStopping) return;

    void this.#starting?.retire();
    this.#starting = undefined;
    this.#hold ??= defer();
    clearTimeout(this.#timer);
    this.#timer = setTimeout(() => void this.#reload(), delay);
  }

  async #reload(): Promise<void> {
    const { reporter, cwd } = this.#parts;
    const next = this.#spawn();
    const isWanted = (): boolean => this.#starting === next;

    const report = await next.ready;
    if (!isWanted()) return;

    const failures = report?.failures ?? [await next.whyNotStarted()];
    const { problems, files } = await explain(failures, cwd, this.#files.files);
    if (isWanted()) this.#files.include(files, next.startedAt);
    if (!isWanted()) return;

    // A module may listen on a port of its own, which the old server has to give up first.
    if (!report && this.#serving && failures.some(({ message }) => message.includes('EADDRINUSE')))
      return this.#reloadAlone(next);

    const old = this.#serving;
    const changed = [...this.#changed];
    this.problems = problems;
    this.#files.followsImports = problems.length > 0;
    this.#starting = undefined;
    this.#changed.clear();

    if (report) {
      this.#serve(next);
      await next.child.send({ type: 'problems', status: problems.length > 0 ? 'broken' : 'ok', problems });
      await old?.retire(() => reporter.lingering(old.child.pid));
      reporter.ready(report, changed, problems);
    } else {
      await old?.child.send({ type: 'problems', status: 'outdated', problems });
      reporter.failed(problems, old !== undefined);
    }
    if (!this.#starting && !this.#timer) this.#release();
  }

  async #reloadAlone(failed: Generation): Promise<void> {
    const old = this.#serving;

    this.#serving = undefined;
    await old?.retire(() => this.#parts.reporter.lingering(old.child.pid));
    await old?.child.ended;
    if (this.#starting === failed) this.#reloadIn(0);
  }

  #spawn(): Generation {
    const { address, cwd, reporter } = this.#parts;
    const generation: Generation = new Generation({ address, cwd, linkedCookie: reporter.linkedCookie }, (sources) => {
      if (this.#starting === generation) this.#files.follow(sources, generation.startedAt);
    });

    this.#timer = undefined;
    this.#starting = generation;
    this.#generations.add(generation);
    void generation.child.ended.then(() => this.#generations.delete(generation));

    return generation;
  }

  #serve(generation: Generation): void {
    this.#serving = generation;
    this.#restarts.noteReady();

    void generation.child.ended.then((how) => {
      if (this.#serving !== generation) return;

      this.#serving = undefined;
      if (this.#isStopping || this.#starting || this.#timer) return;

      const delay = this.#restarts.noteDeath();
      this.#reloadIn(delay);
      this.#parts.reporter.died(generation.child.pid, how, delay);
    });
  }

  #release(): void {
    this.#hold?.resolve();
    this.#hold = undefined;
  }
}
