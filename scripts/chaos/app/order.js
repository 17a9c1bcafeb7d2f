// The flow under test. It notes all that it does in a ledger, which no crash of the database can roll back.
import { createHash, randomUUID } from 'node:crypto';
import fs from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { FlowCommand, password, suggest } from 'cuecard';

/** The answer `freeze` stops its process, once, between taking the answer and storing it. */
function freezeOnRequest(answer) {
  if (answer !== 'freeze' || !fs.existsSync('freeze')) return;

  fs.renameSync('freeze', `frozen-${process.pid}`);
  process.kill(process.pid, 'SIGSTOP');
}

export const order = (definition) =>
  class Order extends FlowCommand({ signature: '{number} {turns}', ...definition }) {
    digest = '';
    notes = [];
    receipts = [];

    /** Tells this time in a process's memory from the run's others. */
    #holding = randomUUID();

    promptFlowSteps() {
      return ['open', 'unlock', 'charge', 'close'];
    }

    async open() {
      this.#note({ step: 'open' });
      await sleep(Math.random() * 50);
    }

    async unlock() {
      this.#note({ step: 'unlock' });
      const key = await password('Key');
      this.digest = createHash('sha256').update(key).digest('hex');
      this.line(`Unlocked with ${key}`);
    }

    async charge() {
      this.#note({ step: 'charge' });

      for (let turn = 0; turn < Number(this.argument('turns')); turn++) {
        this.notes.push(await suggest({ label: `Note ${turn}`, options: () => [], validate: freezeOnRequest }));

        const receipt = await this.once('pay', async ({ idempotencyKey }) => {
          const paid = randomUUID();
          this.#note({ turn, paid, idempotencyKey });
          await sleep(Math.random() * 100);
          return paid;
        });

        this.#note({ turn, receipt });
        this.receipts.push(receipt);
        this.line(`Charged ${turn}`);
      }
    }

    async close() {
      this.#note({ step: 'close' });
      await sleep(Math.random() * 50);

      return { digest: this.digest, notes: this.notes, receipts: this.receipts };
    }

    #note(fact) {
      const line = {
        flow: Number(this.argument('number')),
        holding: this.#holding,
        pid: process.pid,
        at: Date.now(),
        ...fact,
      };
      fs.appendFileSync('ledger', `${JSON.stringify(line)}\n`);
    }
  };
