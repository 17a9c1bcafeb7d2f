// One person with one release, who also plays its CI, and remembers what was acknowledged.
import { setTimeout as sleep } from 'node:timers/promises';
import { seeded } from './random.js';

export class Operator {
  /** `{ message, status }` for each message to the callback. */
  sent = [];
  /** When each row was first seen listed as done. */
  seenDone = new Map();
  /** The starts that the lock refused. */
  refusals = 0;
  /** The record as it was last read. */
  run;
  /** Why the run could not be brought to its end. */
  problem;

  #cluster;
  #random;

  /** Two releases in a row have the same target, and so want the same lock. */
  constructor(cluster, seed, number) {
    this.#cluster = cluster;
    this.#random = seeded(seed, 'release', number);
    this.number = number;
    this.target = Math.floor(number / 2);
    this.command = seeded(seed, 'target', this.target).pick(['careful-release', 'repeatable-release']);
    this.ending = this.#random.pick(['completed', 'completed', 'failed', 'failed', 'cancelled']);
    // Some sleeps are long enough for the run to leave memory.
    this.bake = this.#random.pick([300, 1500, 7000]);
  }

  get hasEnded() {
    const { status, rollback } = this.run ?? {};

    return status === this.ending && rollback === (status === 'completed' ? null : 'done');
  }

  /** Goes on until the run has ended as planned, or until `isDone`. */
  async proceed(isDone) {
    while (!this.hasEnded && !this.problem && !isDone()) {
      const run = await (this.run ? this.#send('GET', `/runs/${this.run.id}`) : this.#start());
      this.run = run ?? this.run;
      if (run && !this.hasEnded) await this.#act(run);
      await sleep(100 + this.#random.below(400));
    }
  }

  async #start() {
    const { number, target, bake, ending } = this;
    const input = { number: String(number), target: String(target), bake: String(bake), ending };
    const headers = { 'idempotency-key': `release ${number} ${this.refusals}` };

    const { status, body } = await this.#request('POST', '/runs', { command: this.command, input }, headers);
    if (body.error?.code === 'command_locked') return this.#startAgain();

    return status >= 200 && status < 300 ? body : undefined;
  }

  async #act({ id, status, error, rollback, rollbackError, currentStep, batches }) {
    if (error?.code === 'command_locked') return this.#startAgain();
    if (status === 'interrupted') return this.#send('POST', `/runs/${id}/retry`);
    if (rollback === 'running') return;

    // A cancel that arrives late may find the run interrupted, which leaves its rollback to a person.
    const isCutOff = rollback === 'failed' && ['interrupted', 'store_failed'].includes(rollbackError.code);
    if (isCutOff || (rollback === 'available' && status === 'cancelled'))
      return this.#send('POST', `/runs/${id}/rollback`);

    if (['completed', 'failed', 'cancelled'].includes(status))
      this.problem = `it ${status}, with the rollback ${rollback}: ${(rollbackError ?? error)?.message}`;
    else if (currentStep === 'build') await this.#callBack();
    else if (currentStep === 'migrate' && batches.length > 0) await this.#readRows(batches[0]);
    else if (currentStep === 'deploy') await this.#retryChildren();
  }

  async #startAgain() {
    this.run = undefined;
    this.refusals++;
    await sleep(1500);
  }

  /** No two messages are alike. Some go to both servers at once. */
  async #callBack() {
    const { servers, request, readLedger } = this.#cluster;
    if (this.sent.some(({ status }) => status === 200 || status === 202)) return;

    const url = readLedger().find((line) => line.release === this.number && line.url)?.url;
    if (!url) return;
    if (this.ending === 'cancelled') return this.#send('POST', `/runs/${this.run.id}/cancel`);

    const post = async (server) => {
      const sent = { message: `build-${this.number}-${this.sent.length}` };
      this.sent.push(sent);
      sent.status = (await request(server, 'POST', url.split('/api')[1], sent.message)).status;
    };
    await Promise.all((this.#random.chance(0.3) ? servers : [this.#random.pick(servers)]).map(post));
  }

  async #readRows(batch) {
    const page = await this.#send('GET', `/runs/${this.run.id}/batches/${batch.id}/items?status=done`);
    for (const { key } of page?.items ?? []) if (!this.seenDone.has(key)) this.seenDone.set(key, Date.now());
  }

  async #retryChildren() {
    const page = await this.#send('GET', `/runs?parent=${this.run.id}&status=interrupted`);
    for (const { id } of page?.runs ?? []) await this.#send('POST', `/runs/${id}/retry`);
  }

  #request(...request) {
    return this.#cluster.request(this.#random.pick(this.#cluster.servers), ...request);
  }

  async #send(...request) {
    const { status, body } = await this.#request(...request);

    return status >= 200 && status < 300 ? body : undefined;
  }
}
