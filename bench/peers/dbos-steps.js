// The work of programs/steps.js as DBOS workflows. They are called directly, which spares them a queue and a handle.
import assert from 'node:assert/strict';
import { DBOS } from '@dbos-inc/dbos-sdk';
import { repeat, timed } from '../support/measure.js';
import { takeOrders } from '../support/program.js';

// DBOS's use of its own copy of pg would print a warning between the tables.
process.noDeprecation = true;

const add = DBOS.registerStep(async ({ total }, number) => ({ total: total + number }), { name: 'add' });

const sum = DBOS.registerWorkflow(
  async (steps) => {
    let state = { total: 0 };
    for (let number = 1; number <= steps; number++) state = await add(state, number);

    return state;
  },
  { name: 'sum' },
);

DBOS.setConfig({ name: 'bench', systemDatabaseUrl: process.env.DATABASE, logLevel: 'error' });
await DBOS.launch();

takeOrders(({ steps, runs, atOnce }) =>
  timed(() =>
    repeat({ count: runs, atOnce }, async () => assert.equal((await sum(steps)).total, (steps * (steps + 1)) / 2)),
  ),
);
