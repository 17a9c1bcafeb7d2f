// The runbook under test: a lock, a sleep beside a callback, a batch, child runs and a rollback.
import { randomUUID } from 'node:crypto';
import fs from 'node:fs';
import { setTimeout as pause } from 'node:timers/promises';
import { callback, currentRun, each, FlowCommand, sleep, startRun } from 'cuecard';
import { CONCURRENCY, HOSTS, ROWS, STEPS } from './release-plan.js';

export function noteRelease(number, fact) {
  const line = { release: Number(number), runId: currentRun().id, pid: process.pid, at: Date.now(), ...fact };
  fs.appendFileSync('ledger', `${JSON.stringify(line)}\n`);
}

export const release = ({ idempotent }) =>
  class Release extends FlowCommand({
    signature: '{number} {target} {bake} {ending}',
    isolated: { until: 'end', key: (input) => input.target },
    rollback: true,
    idempotent,
  }) {
    /** Tells this time in a process's memory from the run's others. */
    #holding = randomUUID();

    promptFlowSteps() {
      return STEPS;
    }

    async prepare() {
      this.#note({ step: 'prepare' });
      await startRun('helper', { number: this.argument('number'), task: 'notice' });
      await pause(Math.random() * 50);
    }

    async build() {
      this.#note({ step: 'build' });
      const build = await callback({ name: 'ci' });
      await this.once('start', () => this.#note({ url: build.url }));

      const length = Number(this.argument('bake'));
      this.#note({ sleeps: length });
      await Promise.all([
        sleep(length).then(() => this.#note({ woke: true })),
        build.wait().then((message) => this.#note({ message })),
      ]);
    }

    async migrate() {
      this.#note({ step: 'migrate' });
      const options = { name: 'rows', concurrency: CONCURRENCY, idempotent };

      const { results } = await each(ROWS, options, async (row, { idempotencyKey }) => {
        const attempt = randomUUID();
        this.#note({ row, attempt, idempotencyKey });
        await pause(Math.random() * 400);
        return attempt;
      });
      this.#note({ results: Object.fromEntries(results) });
    }

    async deploy() {
      this.#note({ step: 'deploy' });
      const input = (task) => ({ number: this.argument('number'), task });
      const { results } = await each(HOSTS, { name: 'hosts', command: 'helper', input, concurrency: 2 });
      this.#note({ deployed: Object.fromEntries(results) });
    }

    verify() {
      this.#note({ step: 'verify' });
      if (this.argument('ending') === 'failed') throw new Error('The smoke test failed.');
    }

    undoPrepare() {
      return this.#undo('prepare');
    }

    undoBuild() {
      return this.#undo('build');
    }

    async undoMigrate() {
      await this.#undo('migrate');
      await sleep(300);
    }

    undoDeploy() {
      return this.#undo('deploy');
    }

    undoVerify() {
      return this.#undo('verify');
    }

    async #undo(step) {
      this.#note({ undoes: step });
      await this.once('undo', async () => {
        await pause(Math.random() * 400);
        this.#note({ undone: step });
      });
    }

    #note(fact) {
      noteRelease(this.argument('number'), { holding: this.#holding, ...fact });
    }
  };
