// Flows whose state is large, or grows with each once(). They stop at a prompt, so that their journals are kept.
import { Application, FlowCommand, text } from 'cuecard';
import { repeat, timed } from '../support/measure.js';
import { takeOrders } from '../support/program.js';

const entry = (index) => String(index).padEnd(300, 'x');
const rowsOf = (count) =>
  Array.from({ length: count }, (_, id) => ({
    id,
    name: `Customer ${id}`,
    email: `customer${id}@example.com`,
    amount: id * 1.5,
    isActive: id % 2 === 0,
  }));

const GROWTH = {
  list: [() => [], (data, index) => data.push(entry(index))],
  Map: [() => new Map(), (data, index) => data.set(index, entry(index))],
  object: [() => ({}), (data, index) => Reflect.set(data, `key ${index}`, entry(index))],
};

let order = {};
let milliseconds = 0;

class Work extends FlowCommand({ signature: 'work' }) {
  rows = rowsOf(order.rows ?? 0);
  data = GROWTH[order.field][0]();

  promptFlowSteps() {
    return ['stepWork'];
  }

  async stepWork() {
    const [, add] = GROWTH[order.field];
    let calls = 0;

    milliseconds = await timed(() =>
      repeat({ count: order.calls, atOnce: order.atOnce ?? 1 }, () => {
        const index = calls++;
        return this.once(`add ${index}`, async () => void add(this.data, await index));
      }),
    );
    await text('Go');

    return { size: this.data.size ?? Object.keys(this.data).length };
  }
}

const application = new Application({ commands: [Work] });

takeOrders(async (given) => {
  order = given.order ?? order;
  const { runId, result } = await application.execute(
    given.resume ? ['runs:resume', given.resume, '--answer=go='] : ['work'],
  );

  return { runId, result, milliseconds };
});
