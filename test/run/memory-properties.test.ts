import fc from 'fast-check';
import { expect, test } from 'vitest';
import { each, sleep, text } from '../../src/index.ts';
import { createApp, flow } from '../support/app.ts';

const simple = fc.oneof(
  { arbitrary: fc.record({ kind: fc.constant('ask'), name: fc.constantFrom('a', 'b') }), weight: 6 },
  {
    arbitrary: fc.record({ kind: fc.constant('once'), name: fc.constantFrom('x', 'y'), throws: fc.boolean() }),
    weight: 2,
  },
  { arbitrary: fc.record({ kind: fc.constantFrom('line', 'change', 'sleep', 'each', 'flaky') }), weight: 4 },
);
const stepsOf = (action) =>
  fc.array(fc.record({ actions: fc.array(action, { minLength: 1, maxLength: 5 }), hasUndo: fc.nat(3).map(Boolean) }), {
    minLength: 1,
    maxLength: 4,
  });
const programs = fc.record({
  parent: stepsOf(fc.oneof({ arbitrary: simple, weight: 8 }, { arbitrary: fc.constant({ kind: 'call' }), weight: 1 })),
  child: stepsOf(simple),
});
const moves = fc.array(
  fc.oneof(
    { arbitrary: fc.constantFrom('red', 'green', 'keep'), weight: 6 },
    { arbitrary: fc.constant('back'), weight: 4 },
    { arbitrary: fc.constant('reset'), weight: 1 },
  ),
  { minLength: 8, maxLength: 24 },
);

/** Flows that do what a program says. Every action depends on the state, so a wrong replay shows. */
function build(program, history, effects) {
  const note = (what, { seen }) => effects.push(`${what} at ${seen.join()}`);
  let failures = 0;

  async function act(io, { kind, name, throws }) {
    if (kind === 'line') io.line(io.seen.join());
    if (kind === 'change') io.seen.push(io.seen.length);
    if (kind === 'ask') io.seen.push(await text({ name, label: `After ${io.seen.length}` }));
    if (kind === 'call') io.seen.push(...(await io.call('child')).result);
    if (kind === 'sleep') await sleep(1);
    if (kind === 'each') await each([1, 2], { name: 'items', concurrency: 1 }, (item) => void note(item, io));
    if (kind === 'flaky' && failures++ < 2) throw new Error('Busy');
    if (kind !== 'once') return;

    const work = () => {
      io.seen.push(`effect ${note(name, io)}`);
      if (throws) throw new Error(name);
    };
    await io.once(name, work).catch((error) => io.seen.push(error.message));
  }

  return Object.entries(program).map(([signature, steps]) => {
    const methods = steps.map(({ actions }, index) => [
      `step${index}`,
      async function () {
        for (const action of actions) await act(this, action);
        return this.seen;
      },
    ]);
    const definition = { signature, history, back: true, idempotent: true, retry: { attempts: 3, delay: 1 } };
    const Flow = flow(definition, Object.fromEntries(methods), () => ({ seen: [] }));
    const undone = steps.flatMap(({ hasUndo }, index) => (hasUndo ? `undoStep${index}` : []));

    for (const method of [...undone, 'promptFlowReset'])
      Flow.prototype[method] = function () {
        note(method, this);
      };

    return Flow;
  });
}

/** All that a user who makes these moves sees, and all that the flow does. After the last move, they only answer. */
async function play(program, history, sequence) {
  const [effects, seen, left] = [[], [], [...sequence]];

  async function ask(question) {
    const { prompt, back, reset, submit } = question;
    const move = left.shift() ?? 'last';
    seen.push([prompt.label, prompt.default, Boolean(back)]);

    const goBack = { back, reset }[move];
    const refusal = goBack ? await goBack() : 'none';
    if (goBack) seen.push(refusal ?? `went ${move}`);
    if (refusal) await submit(move === 'keep' ? undefined : move);
  }

  const app = createApp(build(program, history, effects));
  const { exitCode, result, output } = await app.execute('parent', { frontEnd: { emit() {}, ask }, output: 'capture' });
  await app.close();

  return { exitCode, result, output, effects, seen };
}

test('a flow in memory does what a recorded one does, whatever is answered and taken back', async () => {
  const all = [];

  await fc.assert(
    fc.asyncProperty(programs, moves, async (program, sequence) => {
      const recorded = await play(program, true, sequence);
      all.push(...recorded.seen, ...recorded.effects);

      expect(recorded.exitCode).toBe(0);
      expect(await play(program, 'memory', sequence)).toEqual(recorded);
    }),
    { seed: 20_270_102, numRuns: 80 },
  );

  for (const rarity of ['went back', 'went reset', 'undoStep', 'no way to undo']) expect(all.join()).toContain(rarity);
}, 120_000);
