// It polls, because `fs.watch` loses a file that an editor replaces, cannot wait for a folder that is not there yet, and
// hears nothing through many mounts. Only the application's code is looked at, so what commands write never counts.

import path from 'node:path';
import { changedAmong, isInstalled, type Sources, stampsOf, timeOfStamp } from '../../app/code/sources.ts';
import { filesIn } from '../../app/lookup/folder-index.ts';
import type { Stamps } from '../../app/lookup/stamps.ts';
import { steadyNow } from '../../base/clock.ts';
import { attempt } from '../../base/errors.ts';

/** In milliseconds. In between, a look at the files takes a fiftieth of the time. */
const POLL_INTERVAL = { shortest: 100, longest: 500 };
const PAUSE_FACTOR = 50;

/** Tells when the files of an application have changed. */
export class FileWatcher {
  /** Set while an import may be missing. Only reading the files again shows that it has appeared. */
  followsImports = false;

  readonly #onChange: (files: string[]) => void;
  #sources: Sources;
  #stamps: Stamps;
  #timer: NodeJS.Timeout | undefined;

  constructor(sources: Sources, onChange: (files: string[]) => void) {
    this.#sources = sources;
    this.#onChange = onChange;
    this.#stamps = this.#read();
    this.#poll();
  }

  /** The files that exist, the last to have changed first. */
  get files(): string[] {
    const timeOf = (file: string): number => timeOfStamp(this.#stamps[file] ?? '');

    return Object.keys(this.#stamps)
      .filter(timeOf)
      .sort((first, second) => timeOf(second) - timeOf(first));
  }

  /** Looks for changes now. */
  check(): void {
    const present = this.followsImports ? Object.keys(this.#read()) : this.#commandFiles();
    const changed = [...changedAmong(this.#stamps), ...present.filter((file) => !Object.hasOwn(this.#stamps, file))];
    if (changed.length === 0) return;

    this.#stamps = this.#read();
    this.#onChange(changed);
  }

  /** Takes the sources that a process has found. It began to read them at `since`, and may have missed a later change. */
  follow(sources: Sources, since: number): void {
    const known = this.#stamps;
    this.#sources = sources;

    const found = Object.entries(this.#read());
    const missed = found.filter(([file, stamp]) => !Object.hasOwn(known, file) && timeOfStamp(stamp) >= since);
    this.#stamps = Object.fromEntries(found.map(([file, stamp]) => [file, known[file] ?? stamp]));
    if (missed.length > 0) this.#onChange(missed.map(([file]) => file));
  }

  /** Adds files that no import that can be followed leads to, until the next `follow`. */
  include(files: readonly string[], since: number): void {
    if (files.length > 0)
      this.follow({ ...this.#sources, files: [...new Set([...this.#sources.files, ...files])] }, since);
  }

  stop(): void {
    clearTimeout(this.#timer);
  }

  #poll(): void {
    const start = steadyNow();
    this.check();

    const pause = Math.max(POLL_INTERVAL.shortest, (steadyNow() - start) * PAUSE_FACTOR);
    this.#timer = setTimeout(() => this.#poll(), Math.min(pause, POLL_INTERVAL.longest));
  }

  #read(): Stamps {
    return stampsOf([...this.#sources.files, ...this.#commandFiles()]);
  }

  #commandFiles(): string[] {
    const folders = this.#sources.folders.filter((folder) => !isInstalled(folder + path.sep));

    return folders.flatMap((folder) => attempt(() => filesIn(folder))?.map((file) => path.join(folder, file)) ?? []);
  }
}
