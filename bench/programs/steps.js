// Flows in which each step adds its number to a total. An order's reply is the milliseconds that its runs took.
import assert from 'node:assert/strict';
import { Application, FlowCommand } from 'cuecard';
import { repeat, timed } from '../support/measure.js';
import { takeOrders } from '../support/program.js';

function flowOf(steps) {
  const names = Array.from({ length: steps }, (_, index) => `step${index + 1}`);

  class Sum extends FlowCommand({ signature: `sum${steps}` }) {
    total = 0;

    promptFlowSteps() {
      return names;
    }
  }

  for (const [index, name] of names.entries()) {
    Sum.prototype[name] = async function () {
      this.total += index + 1;
      return { total: this.total };
    };
  }

  return Sum;
}

const application = new Application({ commands: JSON.parse(process.env.LENGTHS).map(flowOf) });

takeOrders(({ steps, runs, atOnce }) =>
  timed(() =>
    repeat({ count: runs, atOnce }, async () => {
      const { result, errorOutput } = await application.execute([`sum${steps}`]);
      assert.equal(result?.total, (steps * (steps + 1)) / 2, errorOutput);
    }),
  ),
);
