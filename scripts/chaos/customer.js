// One person with one flow, who sends each request to any server, and remembers what was acknowledged.
import { setTimeout as sleep } from 'node:timers/promises';
import { seeded } from './random.js';

/** A run that refuses the answer to its own open prompt this often in a row is stuck. */
const MOST_REFUSALS = 30;

export class Customer {
  /** `{ promptId, value }` for each answer that got a 200. */
  acknowledged = [];
  /** The events, as they were read while the run went on. */
  events = [];
  retries = 0;
  /** The record as it was last read. */
  run;
  /** Why the run could not be brought to its end. */
  problem;

  #cluster;
  #random;
  #answers = 0;

  constructor(cluster, seed, number) {
    this.#cluster = cluster;
    this.#random = seeded(seed, 'flow', number);
    this.number = number;
    this.command = this.#random.pick(['careful', 'repeatable']);
    this.turns = 1 + this.#random.below(4);
  }

  /** Goes on until the run has completed, or until `isDone`. */
  async proceed(isDone) {
    const start = { command: this.command, input: { number: String(this.number), turns: String(this.turns) } };
    while (!this.run && !isDone())
      this.run = await this.#send('POST', '/runs', start, { 'idempotency-key': `flow ${this.number}` });

    for (let refusals = 0; this.run; ) {
      const run = await this.#send('GET', `/runs/${this.run.id}?wait=2`);
      this.run = run ?? this.run;
      this.events.push(
        ...((await this.#send('GET', `/runs/${this.run.id}/events?after=${this.events.at(-1)?.number ?? 0}`))?.events ??
          []),
      );

      if (['failed', 'cancelled'].includes(run?.status)) this.problem = `it ${run.status}: ${run.error.message}`;
      if (refusals > MOST_REFUSALS) this.problem = 'it refuses the answer to its open prompt';
      if (this.problem || run?.status === 'completed' || isDone()) return;

      if (run?.status === 'interrupted' && (await this.#send('POST', `/runs/${run.id}/retry`))) this.retries++;
      if (run?.status === 'waiting') refusals = (await this.#reply()).includes(409) ? refusals + 1 : 0;
    }
  }

  /** Resolves to the status of the reply. */
  async answer(value, server = this.#random.pick(this.#cluster.servers)) {
    const answer = { promptId: this.run.prompt.id, value };
    const { status } = await this.#cluster.request(server, 'POST', `/runs/${this.run.id}/answers`, answer);
    if (status === 200) this.acknowledged.push({ ...answer, label: this.run.prompt.label });

    return status;
  }

  /** No two answers are alike. Some prompts get one on each server at once. */
  async #reply() {
    await sleep(this.#random.below(200));
    const value = () => `${this.run.prompt.kind === 'password' ? 'hush' : 'note'}-${this.number}-${this.#answers++}`;
    const servers = this.#random.chance(0.1) ? this.#cluster.servers : [undefined];

    return Promise.all(servers.map((server) => this.answer(value(), server)));
  }

  async #send(...request) {
    const { status, body } = await this.#cluster.request(this.#random.pick(this.#cluster.servers), ...request);
    if (status >= 200 && status < 300) return body;

    await sleep(200);
  }
}
