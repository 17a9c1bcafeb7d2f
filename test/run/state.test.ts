import { setTimeout as sleep } from 'node:timers/promises';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { openSqlite } from '../../scripts/sqlite.js';
import { text } from '../../src/index.ts';
import { createApp, flow } from '../support/app.ts';

function journalSize({ database }, runId) {
  const opened = openSqlite(database, { readOnly: true });
  try {
    return opened.prepare('SELECT sum(length(sealed)) FROM journal WHERE run_id = ?').pluck().get(runId);
  } finally {
    opened.close();
  }
}

const entry = (index) => String(index).padEnd(300, 'x');

describe('the bytes that are stored follow what changed', () => {
  test.each([
    ['a list', () => [], (state, index) => void state.data.push(entry(index))],
    ['the front of a list', () => [], (state, index) => void state.data.unshift({ text: entry(index) })],
    ['a copied list', () => [], (state, index) => void Object.assign(state, { data: [...state.data, entry(index)] })],
    ['a Map, which once() returns', () => new Map(), (state, index) => state.data.set(index, entry(index))],
    ['a Set', () => new Set(), (state, index) => void state.data.add(entry(index))],
    ['an object', () => ({}), (state, index) => void Reflect.set(state.data, `key ${index}`, entry(index))],
    [
      'a list that the step adds to as well',
      () => [],
      (state, index) => void state.data.push(entry(index)),
      (state, index) => state.data.push(index),
    ],
    ['a text', () => '', (state, index) => void Object.assign(state, { data: state.data + entry(index) })],
    [
      'a list in a copied object',
      () => ({ rows: [] }),
      (state, index) =>
        void Object.assign(state, { data: { ...state.data, rows: [...state.data.rows, entry(index)] } }),
    ],
  ])('in %s', async (_, initial, add, addOwn = () => {}) => {
    const steps = {
      async fill() {
        for (let index = 0; index < this.argument('count'); index++) {
          addOwn(this, index);
          await this.once('add', () => add(this, index));
        }
        await text('Go');
        return structuredClone(this.data);
      },
    };
    const app = createApp([flow('fill {count}', steps, () => ({ data: initial() }))]);
    const [few, many] = [await app.execute('fill 15'), await app.execute('fill 150')];

    expect(journalSize(app, many.runId) / journalSize(app, few.runId)).toBeLessThan(11);
    const expected = { data: initial() };
    for (let index = 0; index < 150; index++) {
      addOwn(expected, index);
      add(expected, index);
    }
    expect((await app.resume(many.runId, { go: '' })).result).toEqual(expected.data);
  });

  test('across steps, which leave most of a large state as it is', async () => {
    const size = 1_000_000;
    const counting = Array.from({ length: 20 }, (_, index) => [
      `step${index}`,
      function count() {
        this.rows[index].seen = true;
      },
    ]);
    const steps = {
      load() {
        this.rows = Array.from({ length: 100 }, (_, index) => ({ text: String(index).padEnd(size / 100, 'x') }));
      },
      ...Object.fromEntries(counting),
      async last() {
        await text('Go');
        return [this.rows.length, this.rows.filter(({ seen }) => seen).length, this.rows[99].text.length];
      },
    };
    const app = createApp([flow('big', steps)]);
    const { runId } = await app.execute('big');

    expect(journalSize(app, runId)).toBeLessThan(1.1 * size);
    expect((await app.resume(runId, { go: '' })).result).toEqual([100, 20, size / 100]);
  });
});

test('a once() beside a large field looks at it twice, and serialises none of it', async () => {
  let reads = 0;
  const row = {
    get name() {
      reads++;
      return 'a';
    },
  };
  const steps = {
    async work() {
      await this.once('first', () => {});
      reads = 0;
      for (let index = 0; index < 10; index++) await this.once('next', () => sleep(1).then(() => void this.count++));
      return [reads];
    },
  };

  expect((await createApp([flow('work', steps, () => ({ rows: [row], count: 0 }))]).execute('work')).result).toEqual([
    20,
  ]);
});

describe('a field that the step reads anew in a replay', () => {
  async function restarted(work, state) {
    const steps = {
      first() {},
      async work() {
        await work(this);
        await text('Go');

        return this.data;
      },
    };
    const app = createApp([flow('read', steps, state)]);

    return app.resume((await app.execute('read')).runId, { go: '' });
  }

  test.each([
    ['a list', ['v1'], (data) => data.push('v2') && data],
    ['a copied list', [1, 2, 3, 4, 5, 6, 7, 8], (data) => [...data, 9]],
    ['a text', 'x'.repeat(70), (data) => `${data}v2`],
  ])('is as the once() left it, which has written %s back', async (_, initial, add) => {
    let saved = initial;
    const work = async (io) => {
      io.data = structuredClone(saved);
      await io.once('add', () => {
        io.data = add(io.data);
        saved = structuredClone(io.data);
      });
    };

    expect((await restarted(work)).result).toEqual(add(structuredClone(initial)));
  });

  test('gives no row the value of another, if they come in another order', async () => {
    const names = ['ann', 'bob'];
    const work = async (io) => {
      io.data = names.reverse().map((name) => ({ name }));
      for (const user of io.data) await io.once(user.name, () => Object.assign(user, { key: `${user.name}'s` }));
    };
    const { result } = await restarted(work);

    expect(result.map(({ name, key }) => `${name}: ${key}`).sort()).toEqual(["ann: ann's", "bob: bob's"]);
  });

  test('interrupts the run if it is too large to be stored for a small change, and has another length', async () => {
    const saved = [];
    const work = async (io) => {
      io.data.push('own', ...saved);
      await io.once('add', () => saved.push('v2') && io.data.push('v2'));
    };
    const state = () => ({ data: Array.from({ length: 50 }, (_, index) => entry(index)) });

    expect((await restarted(work, state)).errorOutput).toContain('The state is not as it was');
  });
});

describe('the limit of 16 MB', () => {
  const keep = (make) => {
    const steps = {
      fill() {
        this.page = make();
      },
      last() {
        return [this.page.length];
      },
    };
    return createApp([flow('keep', steps)]).execute('keep');
  };

  test('counts the characters of the state, and not their escapes', async () => {
    expect((await keep(() => '<p class="a"><b>Hi</b></p>\n'.repeat(350_000))).result).toEqual([9_450_000]);
  });

  test('holds for a state that grows step by step', async () => {
    const grow = (name) => [
      name,
      function add() {
        this[name] = name.repeat(6_000_000);
      },
    ];
    const app = createApp([flow('grow', { ...Object.fromEntries(['a', 'b', 'c'].map(grow)), last() {} })]);

    expect(await app.record((await app.execute('grow')).runId)).toMatchObject({
      failedAtStep: 'c',
      error: { message: expect.stringContaining('together hold more than 16 MB') },
    });
  });
});

test('a once() may hold something in the state for a while that cannot be stored, and may not leave it there', async () => {
  const steps = {
    async work() {
      const ticking = (async () => {
        for (let tick = 0; tick < 5; tick++) await sleep(1);
      })();
      await this.once('use', async () => {
        this.job = { client: () => {}, tries: 1 };
        await ticking;
        this.job.tries++;
        if (this.argument('tidies') === 'yes') delete this.job.client;
      });
      await text('Go');
      return this.job;
    },
  };
  const app = createApp([flow('use {tidies}', steps, () => ({ job: { tries: 0 } }))]);

  expect((await app.resume((await app.execute('use yes')).runId, { go: '' })).result).toEqual({ tries: 2 });
  expect((await app.execute('use no')).errorOutput).toContain('The field "job" cannot be stored: it holds a function');
});

/** Every container in a state, in an order that depends only on its shape. */
function containersIn(root) {
  const found = new Set([root]);
  for (const container of found) {
    const members =
      container instanceof Map || container instanceof Set ? [...container].flat() : Object.values(container);
    for (const member of members) if (typeof member === 'object' && member !== null) found.add(member);
  }

  return [...found];
}

const VALUES = [
  () => 0,
  () => Number.NaN,
  () => undefined,
  () => 'text'.repeat(20),
  () => 7n,
  () => new Date(5),
  () => Buffer.from('bytes'),
  () => new URL('https://example.com/a'),
  () => ({ a: 1, 2: 'b' }),
  () => Array.from({ length: 12 }, (_, index) => (index % 3 ? index : { index })),
  () => Object.fromEntries(Array.from({ length: 10 }, (_, index) => [`k${index}`, index])),
  () => new Map(Array.from({ length: 9 }, (_, index) => [index, [index]])),
  () => new Set([1, { a: 1 }]),
];

function mutate(state, [where, how, what, key]) {
  const all = containersIn(state.data);
  const target = all[where % all.length];
  // Some values are objects that the state has already, which makes aliases and cycles.
  const value = what < VALUES.length ? VALUES[what]() : all[key % all.length];
  const name = ['a', 'b', '2', 'k3', 'k9'][key % 5];
  const grown = (old) =>
    typeof old === 'string'
      ? `${old}+`
      : Array.isArray(old)
        ? [...old, value]
        : old instanceof Map
          ? new Map(old).set(key, value)
          : old?.constructor === Object
            ? { ...old, [name]: value }
            : value;
  const ways =
    target instanceof Date
      ? [() => target.setTime(key)]
      : target instanceof URL
        ? [() => target.searchParams.append('q', key)]
        : Buffer.isBuffer(target)
          ? [() => target.fill(key, key % 5)]
          : target instanceof Map
            ? [
                () => target.set(key % 12, grown(target.get(key % 12))),
                () => target.delete(key % 12),
                () => target.delete(1) && target.set(1, value),
                () => target.set(value, key),
              ]
            : target instanceof Set
              ? [() => target.add(value), () => target.delete([...target][0]), () => target.delete(1) && target.add(1)]
              : Array.isArray(target)
                ? [
                    () => target.push(value),
                    () => target.shift(),
                    () => target.reverse(),
                    () => target.splice(key % 9, 2, value),
                    () => target.push(target.shift()),
                    () => (target[key % 14] = grown(target[key % 14])),
                  ]
                : [
                    () => (target[name] = value),
                    () => delete target[name],
                    () => (target[name] = grown(target[name])),
                    () => delete target.a && Object.assign(target, { a: value }),
                  ];

  ways[how % ways.length]();
  return value;
}

/** A state with the order of its keys and the identity of its objects. */
function shapeOf(root) {
  const all = containersIn(root);
  const name = (value) => (all.includes(value) ? `#${all.indexOf(value)}` : value);

  return all.map((container) => [
    container.constructor.name,
    container instanceof Date || container instanceof URL ? container.toJSON() : (container.length ?? null),
    container instanceof Map || container instanceof Set
      ? [...container].flat().map(name)
      : Object.entries(container).flat().map(name),
  ]);
}

test('whatever steps and once() calls do to a state, a replay arrives at the same objects', async () => {
  const change = fc.tuple(fc.nat(40), fc.nat(11), fc.nat(VALUES.length + 2), fc.nat(40));
  const action = fc.record({ inOnce: fc.boolean(), changes: fc.array(change, { maxLength: 4 }) });
  let program = null;
  let seen = null;
  const stepOf = (index) =>
    async function step() {
      const results = [];
      for (const { inOnce, changes } of program[index]) {
        const work = () => changes.map((each) => mutate(this, each));
        results.push(inOnce ? await this.once('change', work) : work());
      }
      if (index < 2) return;

      seen = shapeOf([this.data, results]);
      await text('Go');
    };
  const state = () => ({ data: { a: VALUES[9](), b: VALUES[10](), map: VALUES[11](), padding: 'x'.repeat(3000) } });
  const app = createApp([flow('change', { first: stepOf(0), second: stepOf(1), third: stepOf(2) }, state)]);

  await fc.assert(
    fc.asyncProperty(fc.array(fc.array(action, { maxLength: 6 }), { minLength: 3, maxLength: 3 }), async (given) => {
      program = given;
      const { runId, exitCode } = await app.execute('change');
      const first = seen;
      seen = undefined;

      expect([exitCode, (await app.resume(runId)).exitCode]).toEqual([2, 2]);
      expect(seen).toEqual(first);
    }),
    { seed: 17, numRuns: 40 },
  );
});
