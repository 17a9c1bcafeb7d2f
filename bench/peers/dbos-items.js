// The work of programs/items.js as one DBOS workflow. DBOS needs its steps to start in a fixed order, so they run in
// groups with `Promise.allSettled`.
import assert from 'node:assert/strict';
import { DBOS } from '@dbos-inc/dbos-sdk';
import { timed } from '../support/measure.js';
import { takeOrders } from '../support/program.js';

// DBOS's use of its own copy of pg would print a warning between the tables.
process.noDeprecation = true;

const item = DBOS.registerStep(async (number) => number, { name: 'item' });

const sum = DBOS.registerWorkflow(
  async (count, atOnce) => {
    let total = 0;

    for (let done = 0; done < count; done += atOnce) {
      const group = Array.from({ length: Math.min(atOnce, count - done) }, (_, index) => item(done + index + 1));
      for (const { value } of await Promise.allSettled(group)) total += value;
    }

    return total;
  },
  { name: 'sum' },
);

DBOS.setConfig({ name: 'bench', systemDatabaseUrl: process.env.DATABASE, logLevel: 'error' });
await DBOS.launch();

takeOrders(({ steps, atOnce }) => timed(async () => assert.equal(await sum(steps, atOnce), (steps * (steps + 1)) / 2)));
