import { spawnSync } from 'node:child_process';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { RuleSet } from '../../src/prompt/rules/rule-set.ts';

const grep = (pattern, lines) =>
  spawnSync('grep', ['-aP', '-e', pattern], {
    input: `${lines.join('\n')}\n`,
    encoding: 'utf8',
    env: { PATH: process.env.PATH },
  });

const CHARACTERS = [...'aAzZb1_ -.]{:\t'];
const TEXTS = CHARACTERS.flatMap((first) => ['', ...CHARACTERS].map((second) => first + second));

const SETS = String.raw`\d \D \w \W \s \S \h \H \V \pL \p{Lu} \P{L} \p{^N} \p{Latin} \x41 \x{7a} \- \_ \. \] \t`.split(
  ' ',
);
const member = fc.constantFrom(...SETS, 'a-z', '.', '{', '[:alpha:]', '[:^digit:]', '[:punct:]', '\\Q]-\\E');
const characterClass = fc
  .tuple(fc.constantFrom('[', '[^', '[]'), fc.array(member, { minLength: 1, maxLength: 3 }))
  .map(([opening, members]) => `${opening}${members.join('')}]`);
const atom = fc.oneof(fc.constantFrom(...SETS, ...'aAz.]:', '\\N', '\\Qa.\\E', '(?:a|1)'), characterClass);
const piece = fc.oneof(
  { weight: 3, arbitrary: fc.tuple(atom, fc.constantFrom('', '', '+', '?', '{2}')).map((parts) => parts.join('')) },
  { weight: 1, arbitrary: fc.constantFrom('\\A', '\\z', '\\Z', '^', '$', '\\b', '\\B', '(?#note)') },
);

async function passing(validate, texts) {
  const rules = new RuleSet({ label: 'It', validate });
  const problems = await Promise.all(texts.map((text) => rules.problemWith(text)));

  return texts.filter((_, index) => problems[index] === undefined);
}

// GNU grep has PCRE itself, which PHP uses.
test.skipIf(grep('\\Aa', ['a']).status !== 0)('a pattern matches what it matches in PCRE', async () => {
  const property = fc.asyncProperty(fc.array(piece, { minLength: 1, maxLength: 3 }), async (pieces) => {
    const { status, stdout } = grep(pieces.join(''), TEXTS);
    fc.pre(status !== 2);

    expect(await passing(`regex:~${pieces.join('')}~`, TEXTS)).toEqual(stdout.split('\n').slice(0, -1));
  });

  await fc.assert(property, { seed: 17, numRuns: 100 });
});

test('any value can be listed in double quotes', async () => {
  const value = fc.string({ unit: fc.constantFrom(...'a,|": '), minLength: 1, maxLength: 4 });
  const property = fc.asyncProperty(fc.array(value, { minLength: 1 }), value, async (listed, other) => {
    const validate = `in:${listed.map((each) => `"${each.replaceAll('"', '""')}"`).join(',')}|max:9`;

    expect(await passing(validate, [...listed, other])).toEqual(listed.includes(other) ? [...listed, other] : listed);
  });

  await fc.assert(property, { seed: 17, numRuns: 300 });
});
