// One bare commit for each step that programs/steps.js would take.
import { openBareTable } from '../support/bare-table.js';
import { repeat, timed } from '../support/measure.js';
import { takeOrders } from '../support/program.js';

const table = await openBareTable(process.env.DATABASE);

takeOrders(({ steps, runs, atOnce }) =>
  timed(() => repeat({ count: steps * runs, atOnce }, (total) => table.add(JSON.stringify({ total })))),
);
