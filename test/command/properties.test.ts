import fc from 'fast-check';
import { expect, test } from 'vitest';
import { shellWord } from '../../src/base/wording.ts';
import { parseArgv } from '../../src/command/argv.ts';
import { formatArgv } from '../../src/command/format-argv.ts';
import { loadCommand } from '../../src/command/load.ts';
import { resolveInput } from '../../src/command/resolve.ts';
import { splitCommandLine } from '../../src/command/split-line.ts';
import { CuecardError } from '../../src/index.ts';
import { command } from '../support/app.ts';

const anyText = fc.string({ unit: 'binary', maxLength: 6 });
const madeOf = (...pieces) =>
  fc
    .array(fc.oneof({ arbitrary: fc.constantFrom(...pieces), weight: 12 }, { arbitrary: anyText, weight: 1 }), {
      maxLength: 6,
    })
    .map((all) => all.join(''));

const RICH = loadCommand(
  command({
    signature: 'try {name} {rest?*} {--b|brief} {--d|dir=} {--tag=*}',
    options: {
      count: { type: 'integer' },
      ratio: { type: 'number' },
      id: { type: 'bigint' },
      yell: { optionalValue: true },
      more: { count: true },
    },
  }),
);

async function read(argv) {
  const { given, problems } = parseArgv(argv, RICH.spec);
  if (problems.length > 0) throw new CuecardError('input_invalid', problems.join());

  return (await resolveInput(RICH, given, { env: {} })).values;
}

/** Checks that some work gives a value or the coded error, and that the inputs led to both. */
async function expectValueOrError(inputs, code, work) {
  const seen = new Set();

  await fc.assert(
    fc.asyncProperty(inputs, async (input) => {
      const outcome = await Promise.resolve(input)
        .then(work)
        .then(
          () => 'value',
          (error) => (error instanceof CuecardError ? error.code : error),
        );
      expect(['value', code]).toContain(outcome);
      seen.add(outcome);
    }),
    { seed: 3, numRuns: 3000 },
  );
  expect(seen.size).toBe(2);
}

test('any signature gives a command or a coded error', async () => {
  const token = madeOf('--', 'a', 'b', '|', '=', '*', '?', '[', ']', ',', ' : ', '\n', '__proto__', 'no-').map(
    (body) => `{${body}}`,
  );
  const signature = fc
    .tuple(madeOf('try', ':', ' ', '|', '{', '}'), fc.array(token, { maxLength: 3 }))
    .map(([head, tokens]) => head + tokens.join(' '));

  await expectValueOrError(signature, 'definition_invalid', (text) => loadCommand(command(text), 'fallback'));
});

test('any command line gives values or a coded error', async () => {
  const word = madeOf(
    '-',
    '--',
    '=',
    'b',
    'd',
    'no-',
    'brief',
    'count',
    'id',
    'yell',
    'more',
    'tag',
    '7',
    '.',
    'constructor',
    '–',
  );

  await expectValueOrError(fc.array(word, { maxLength: 4 }), 'input_invalid', read);
});

test('any text splits into words or gives a coded error', async () => {
  await expectValueOrError(madeOf('"', "'", '\\', ' ', 'a'), 'input_invalid', splitCommandLine);
});

test('values that are formatted, quoted and parsed again come back the same', async () => {
  const text = madeOf('-', '--', '=', ' ', "'", '"', 'brief', '–', '7');
  const maybe = (arbitrary) => fc.option(arbitrary, { nil: undefined });
  const values = fc.record({
    name: text,
    rest: fc.array(text, { maxLength: 3 }),
    brief: fc.boolean(),
    dir: maybe(text),
    tag: fc.array(text, { maxLength: 3 }),
    count: maybe(fc.maxSafeInteger()),
    ratio: maybe(fc.double({ noNaN: true, min: -1e15, max: 1e15 }).filter((number) => !Object.is(number, -0))),
    id: maybe(fc.bigInt()),
    yell: fc.oneof(fc.boolean(), text),
    more: fc.nat(5),
  });

  await fc.assert(
    fc.asyncProperty(values, async (given) => {
      const line = formatArgv(RICH.spec, new Map(Object.entries(given)))
        .map(shellWord)
        .join(' ');

      expect(await read(splitCommandLine(line))).toEqual({ ...given });
    }),
    { seed: 4, numRuns: 1000 },
  );
});
