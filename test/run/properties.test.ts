import fc from 'fast-check';
import { expect, test } from 'vitest';
import { CuecardError, text } from '../../src/index.ts';
import { textEvent } from '../../src/output/events.ts';
import { plainText } from '../../src/output/plain.ts';
import { OutputBuffer } from '../../src/run/journal/output-buffer.ts';
import { MASK } from '../../src/run/model/record.ts';
import { Secrets } from '../../src/run/model/secrets.ts';
import { createApp, flow } from '../support/app.ts';

const simple = fc.oneof(
  fc.record({ kind: fc.constant('line') }),
  fc.record({ kind: fc.constant('ask'), name: fc.constantFrom('a', 'b') }),
  fc.record({ kind: fc.constant('once'), name: fc.constantFrom('x', 'y'), throws: fc.boolean() }),
  fc.record({ kind: fc.constant('change') }),
);
const stepsOf = (action) => fc.array(fc.array(action, { maxLength: 5 }), { minLength: 1, maxLength: 3 });
const programs = fc.record({
  parent: stepsOf(fc.oneof({ arbitrary: simple, weight: 4 }, { arbitrary: fc.constant({ kind: 'call' }), weight: 1 })),
  child: stepsOf(simple),
});

/** Flows that do what a program says. Every action depends on the state, so a wrong replay shows. */
function build(program, effects) {
  async function act(io, { kind, name, throws }) {
    if (kind === 'line') io.line(io.seen.join());
    if (kind === 'change') io.seen.push(io.seen.length);
    if (kind === 'ask') io.seen.push(await text({ name, label: `After ${io.seen.length}` }));
    if (kind === 'call') io.seen.push(...(await io.call('child')).result);
    if (kind !== 'once') return;

    const work = () => {
      io.seen.push(`effect ${effects.push(name)}`);
      io.line('inside');
      if (throws) throw new Error(`failure ${effects.length}`);
      return effects.length;
    };
    const value = await io.once(name, work).catch((error) => error.message);
    io.seen.push(value);
  }

  const stepFor = (actions) =>
    async function step() {
      for (const action of actions) await act(this, action);
      return [...this.seen];
    };

  return Object.entries(program).map(([name, steps]) =>
    flow(name, Object.fromEntries(steps.map((actions, index) => [`step${index}`, stepFor(actions)])), () => ({
      seen: [],
    })),
  );
}

/** Runs a program to its end, and drops it from memory at each prompt for which `restarts` says so. */
async function play(program, restarts) {
  const effects = [];
  const app = createApp(build(program, effects));
  const asked = new Set();
  const frontEnd = {
    emit() {},
    async ask({ prompt, submit }) {
      const isNew = !asked.has(prompt.name);
      asked.add(prompt.name);
      if (isNew && restarts[asked.size % restarts.length]) throw new CuecardError('answer_missing', 'Gone');
      await submit(`for ${prompt.name}`);
    },
  };

  let executed = await app.execute('parent', { frontEnd, output: 'capture' });
  let { output } = executed;
  while (executed.exitCode === 2) {
    executed = await app.execute(['runs:resume', executed.runId], { frontEnd, output: 'capture' });
    output += executed.output;
  }

  const [{ status, context, stepOutputs, answers, result }] = await app.records();
  await app.close();
  return {
    status,
    context,
    stepOutputs,
    result,
    output,
    effects,
    answers: answers.map(({ name, value }) => [name, value]),
  };
}

test('a flow that is restarted at any of its prompts ends exactly as one that never was', async () => {
  const restarts = fc.array(fc.boolean(), { maxLength: 3 }).map((pattern) => [true, ...pattern]);

  await fc.assert(
    fc.asyncProperty(programs, restarts, async (program, pattern) => {
      const undisturbed = await play(program, [false]);

      expect(undisturbed.status).toBe('completed');
      expect(await play(program, pattern)).toEqual(undisturbed);
    }),
    { seed: 1, numRuns: 60 },
  );
});

test('however output is cut into writes and commits, it is masked as if it were whole', () => {
  const secret = fc.string({ unit: fc.constantFrom('a', 'b', 'c'), minLength: 2, maxLength: 3 });
  const writes = fc.array(
    fc.tuple(fc.string({ unit: fc.constantFrom('a', 'b', 'c', '-'), maxLength: 4 }), fc.boolean()),
  );

  fc.assert(
    fc.property(fc.array(secret, { minLength: 1, maxLength: 2 }), writes, (values, pieces) => {
      const secrets = new Secrets();
      for (const value of values) secrets.add(value);
      const buffer = new OutputBuffer(secrets);
      const stored = [];

      for (const [piece, commits] of pieces) {
        buffer.add(textEvent('stdout', piece));
        if (commits) stored.push(...buffer.drain(false));
      }
      buffer.add(textEvent('stdout', '\n'));
      const shown = [...stored, ...buffer.drain(true)].map(plainText).join('');

      const whole = secrets.mask(`${pieces.map(([piece]) => piece).join('')}\n`);
      expect(shown.replaceAll(MASK, '')).toBe(whole.replaceAll(MASK, ''));
      for (const value of values) expect(shown).not.toContain(value);
    }),
    { seed: 2, numRuns: 1000 },
  );
});
