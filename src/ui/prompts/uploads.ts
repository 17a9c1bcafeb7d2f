/** The uploads that are under way for one prompt. */
export class Uploads {
  readonly #pending = new Set<Promise<void>>();

  /** Tracks an upload until it ends. */
  track(upload: Promise<void>): Promise<void> {
    this.#pending.add(upload);

    return upload.finally(() => this.#pending.delete(upload));
  }

  /** Waits for them all. False if one failed or was aborted, so that the answer is not what the user meant. */
  async succeed(): Promise<boolean> {
    while (this.#pending.size > 0) {
      const results = await Promise.allSettled(this.#pending);
      if (results.some((result) => result.status === 'rejected')) return false;
    }

    return true;
  }
}
