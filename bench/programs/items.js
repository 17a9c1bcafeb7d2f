// A batch of items that each give back their number. An order's reply is the milliseconds that its run took.
import assert from 'node:assert/strict';
import { Application, defineCommand, each } from 'cuecard';
import { timed } from '../support/measure.js';
import { takeOrders } from '../support/program.js';

const sum = defineCommand({
  signature: 'sum {count} {atOnce}',
  history: true,
  async handle(io) {
    const numbers = Array.from({ length: Number(io.argument('count')) }, (_, index) => index + 1);
    const options = { name: 'add', concurrency: Number(io.argument('atOnce')) };
    const { results } = await each(numbers, options, async (number) => number);

    return { total: [...results.values()].reduce((total, number) => total + number, 0) };
  },
});

const application = new Application({ commands: [sum] });

takeOrders(({ steps, atOnce }) =>
  timed(async () => {
    const { result, errorOutput } = await application.execute(['sum', String(steps), String(atOnce)]);
    assert.equal(result?.total, (steps * (steps + 1)) / 2, errorOutput);
  }),
);
