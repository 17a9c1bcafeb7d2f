import { describe, expect, test } from 'vitest';
import { z } from 'zod';
import { confirm, multiselect, number, text } from '../../src/index.ts';
import { attendant, command, createApp } from '../support/app.ts';

/** The message with which a prompt refuses a value, or undefined. */
async function problemWith(validate, value, { ask = text, config, ...options } = {}) {
  const app = createApp([command('ask', async () => [await ask({ label: 'Value', validate, ...options })])], config);
  const { errorOutput } = await app.execute('ask', { answers: { value } });

  return errorOutput.replace('The answer for value is not valid: ', '').trim() || undefined;
}

test.each([
  ['required', ['0', 'false'], ['', '  ']],
  ['nullable|min:3', ['', 'abc'], ['ab']],
  ['string', ['a'], []],
  ['integer', ['-12', '007'], ['1.0', '1e3', 'x']],
  ['numeric', ['-1.5', '1e3', '.5'], ['0x10', '1,5', 'Infinity', '1e999']],
  ['decimal:2', ['9.99', '-0.10'], ['9.9', '9', '9.999']],
  ['decimal:0,2', ['9', '9.9'], ['9.999', '9.']],
  ['boolean', ['yes', '0', 'TRUE'], ['maybe']],
  ['accepted', ['yes', 'on'], ['no', '']],
  ['declined', ['no', '0'], ['yes', '']],
  ['min:3', ['abc', '001', '日本語'], ['99', '😀😀']],
  ['numeric|min:3', ['3', '99'], ['001', '2.9']],
  ['max:2', ['99', '😀😀'], ['001']],
  ['integer|between:1,10', ['1', '10'], ['0', '11']],
  ['between:2,3', ['ab', 'abc'], ['2', 'abcd']],
  ['size:2', ['ab'], ['2']],
  ['gt:5', ['6', '5.1'], ['5']],
  ['gte:5', ['5'], ['4']],
  ['lt:5', ['-10'], ['5', '10']],
  ['lte:5', ['5'], ['6']],
  ['digits:4', ['0042'], ['42', '-042', '4.20']],
  ['digits_between:2,3', ['42', '042'], ['4', '4242']],
  ['multiple_of:0.1', ['0.3', '7'], ['0.35', 'x']],
  ['in:a, b', ['a', 'b'], ['A', 'c']],
  ['not_in:root,admin', ['ada'], ['root']],
  ['alpha', ['Zürich', '東京', 'e\u0301'], ['a1', 'a b']],
  ['alpha:ascii', ['Zurich'], ['Zürich']],
  ['alpha_num', ['a1'], ['a-1']],
  ['alpha_dash', ['a-1_b'], ['a.b', 'a b']],
  ['ascii', ['a~ !'], ['é']],
  ['lowercase', ['é-1'], ['É']],
  ['uppercase', ['É-1'], ['Ab']],
  ['starts_with:v,release-', ['v1', 'release-1'], ['1v']],
  ['ends_with:.ts', ['a.ts'], ['a.tsx']],
  ['regex:/^(a|b){1,2}$/i|max:1', ['A', 'b'], ['ab', 'c']],
  ['not_regex:/\\d\\/\\d/', ['a/b'], ['1/2']],
  [
    'email',
    ['ada+x@example.test', 'zoë@bücher.example', 'root@localhost'],
    ['ada', 'a@b@c', 'a..b@c.d', 'a b@c.d', 'a@-b.c', 'a@b.'],
  ],
  [
    'url',
    ['https://example.test/a?b', 'postgres://db:5432/x'],
    ['example.test', 'http://', 'javascript://a/%0aalert(1)', 'http://a b'],
  ],
  ['url:https', ['https://example.test'], ['http://example.test']],
  ['ip', ['192.0.2.1', '::1'], ['localhost']],
  ['ipv4', ['255.255.255.0'], ['256.0.0.1', '1.2.3', '01.2.3.4', '1.2.3.4.', '::1']],
  ['ipv6', ['2001:db8::1', '::ffff:192.0.2.1'], ['1::2::3', '192.0.2.1', '::1]/[']],
  ['uuid', ['123E4567-e89b-12d3-a456-426614174000'], ['123e4567e89b12d3a456426614174000']],
  ['ulid', ['01ARZ3NDEKTSV4RRFFQ69G5FAV'], ['81ARZ3NDEKTSV4RRFFQ69G5FAV', '01ARZ3NDEKTSV4RRFFQ69G5FAU']],
  ['json', ['{"a":1}', '1'], ['{a:1}']],
  ['date', ['2028-02-29', '2027-01-31T10:00Z'], ['2027-02-29', '01/02/2027', '2027-01-31T25:00']],
  ['before:2027-01-02', ['2027-01-01'], ['2027-01-02', 'soon']],
  ['after:today', ['2999-01-01'], ['2001-01-01']],
  ['timezone', ['Europe/Berlin', 'UTC', 'America/Argentina/Salta'], ['Mars/Olympus', '+01:00', 'europe/berlin']],
  ['not_regex:/\\Aadmin\\z/', ['admins', 'Aadminz'], ['admin']],
  ['not_regex:#admin|root#i|min:2', ['ada'], ['Admin', 'root', 'a']],
  ['not_regex:{^admin$}', ['ada'], ['admin']],
  ['not_regex:(admin)i', ['ada'], ['ADMIN']],
  ['not_regex: /^admin$/D', ['ada'], ['admin']],
  ['regex:/^\\p{L}+$/', ['abc', 'Zoë'], ['p{L}']],
  ['regex:/^[\\pL\\s\\-\\_]+$/u', ['Zoë a-b_'], ['a1']],
  ['regex:/^\\p{Greek}\\x{e4}\\u00e4$/', ['λää'], ['aää']],
  ['regex:/^\\w+\\b$/u', ['Zoe'], ['a b', '\u0430dmin']],
  ['regex:/^\\d+$/u', ['123'], ['１２３']],
  ['regex:(\\d+)ms', ['5ms'], ['abc1']],
  ['regex:<.+>', ['<b>'], ['b']],
  ['gte:8', ['correcthorse'], ['short']],
  ['regex:/^[[:alpha:]]\\h[^\\W\\d]$/', ['x y'], ['x 1', '1 y']],
  ['regex:/(?i)^ (?P<twice>a) (?P=twice) \\Q.*\\E # why/x', ['Aa.*'], ['aab']],
  ['regex:/b/A', ['ba'], ['ab']],
  ['regex:^[\\w-.]+$', ['a-b.c'], ['a b']],
  ['regex:/^[a-z]$/i', ['K'], ['\u212a']],
  ['in:"a,b",c,"d|""e"|min:1', ['a,b', 'c', 'd|"e'], ['a', '"a']],
  ['starts_with:v,', ['v1'], ['1']],
  ['numeric|not_in:0', ['1'], ['0', '0.0']],
  ['lt:10', ['9'], ['1,000']],
  ['string|gt:3', ['many'], ['few']],
  ['alpha:ASCII', ['a'], ['é']],
  ['url:HTTPS', ['https://example.test'], ['http://example.test']],
  ['email:rfc,strict', ['zoë@example.test'], ['root@localhost']],
  ['email:filter', ['ada@example.test'], ['zoë@example.test', 'root@localhost']],
  ['uuid:4', ['123e4567-e89b-42d3-a456-426614174000'], ['123e4567-e89b-12d3-a456-426614174000']],
  ['uuid:nil', ['00000000-0000-0000-0000-000000000000'], ['123e4567-e89b-02d3-a456-426614174000']],
  ['timezone:Europe', ['Europe/Berlin'], ['Asia/Tokyo', 'UTC']],
  ['timezone:per_country,IN', ['Asia/Kolkata'], ['Asia/Tokyo']],
  ['timezone:all_with_bc', ['US/Eastern', 'CET'], ['Mars/Olympus']],
  ['hex_color', ['#f80', '#ff880080'], ['f80', '#ff880']],
])('%s', async (rules, right, wrong) => {
  for (const value of right) expect(await problemWith(rules, value), value).toBeUndefined();
  for (const value of wrong) expect(await problemWith(rules, value), value).toMatch(/^(Must|Use|Does|An answer)/);
});

test('size is the number, the count or the length', async () => {
  expect(await problemWith('min:3', 2, { ask: number })).toBe('Must be at least 3.');
  expect(await problemWith('max:1', 'a,b', { ask: multiselect, options: ['a', 'b'] })).toBe('Choose at most 1.');
  expect(await problemWith('size:1', 'ab')).toBe('Must be exactly 1 character.');
  expect(await problemWith('accepted', 'no', { ask: confirm })).toBe('Must be accepted.');
});

test('a list mixes rules, schemas and functions, and an empty optional answer skips them all', async () => {
  const validate = ['min:2', z.string().max(4, 'Too long'), async (value) => (value === 'root' ? 'Taken' : undefined)];
  const problems = [];
  for (const value of ['a', 'abcde', 'root', 'ada', '']) problems.push(await problemWith(validate, value));

  expect(problems).toEqual(['Must be at least 2 characters.', 'Too long', 'Taken', undefined, undefined]);
  expect(await problemWith('nullable|min:3', '', { ask: number })).toBeUndefined();
});

test('an application adds rules and messages, and a prompt has the last word', async () => {
  const rules = { divisible: (value, [by]) => (value % by === 0 ? undefined : `Not divisible by ${by}`) };
  const config = { validation: { rules, messages: { required: ':label fehlt', min: 'Zu kurz' } } };

  expect(await problemWith('divisible:3', '4', { config })).toBe('Not divisible by 3');
  expect(await problemWith('required', '', { config })).toBe('Value fehlt');
  expect(await problemWith('min:9', ':1$&', { config, messages: { min: ':value is shorter than :1' } })).toBe(
    ':1$& is shorter than 9',
  );
});

describe("an author's mistake is raised before the prompt shows", () => {
  test.each([
    [{ validate: 'emial' }, 'The rule "emial" of the prompt "Value" does not exist. Did you mean email?'],
    [{ validate: 'constructor' }, 'does not exist.'],
    [{ validate: 'min' }, 'needs a number after a colon.'],
    [{ validate: 'between:1' }, 'needs two numbers'],
    [{ validate: 'regex:/(/' }, 'needs a valid pattern'],
    [{ validate: 'regex:/a\\Kb/' }, '\\K is not supported.'],
    [{ validate: 'regex:/a++/' }, 'needs a valid pattern'],
    [{ validate: 'regex:/\\p{Nothing}/' }, 'needs a valid pattern'],
    [{ validate: 'not_regex:/admin/I' }, 'The flag I is not supported.'],
    [{ validate: 'not_regex:/admin' }, 'Only flags may follow its closing slash.'],
    [{ validate: 'not_regex:§admin§' }, 'may be delimiters or part of it'],
    [{ validate: 'not_regex:<admin>' }, 'may be delimiters or part of it'],
    [{ validate: 'email:rfc,dns' }, 'cannot check "dns". It takes rfc, strict, filter or filter_unicode.'],
    [{ validate: 'uuid:9' }, 'cannot check "9".'],
    [{ validate: 'uuid:4,7' }, 'takes only one word'],
    [{ validate: 'timezone:Mars' }, 'cannot check "Mars".'],
    [{ validate: 'timezone:per_country' }, "needs a country's code"],
    [{ validate: 'alpha:latin' }, 'cannot check "latin".'],
    [{ validate: 'ends_with:,' }, 'needs values'],
    ...['integer:strict', 'string:255', 'date:Y-m-d', 'ip:v4', 'required:name'].map((validate) => [
      { validate },
      'takes nothing after a colon.',
    ]),
    [{ validate: 'after:soon' }, 'needs a date'],
    [{ validate: 'confirmed' }, 'works only inside form()'],
    [{ valdate: 'required' }, 'there is no key "valdate". Did you mean validate?'],
  ])('%j', async (options, message) => {
    const app = createApp([command('ask', () => text({ label: 'Value', ...options }))]);

    expect(await app.execute('ask')).toMatchObject({ exitCode: 1, errorOutput: expect.stringContaining(message) });
  });
});

test('normalize comes before the rules, transform after, and attempts run out', async () => {
  const options = {
    label: 'Code',
    trim: false,
    normalize: (value) => value.toUpperCase(),
    validate: 'in:A',
    transform: (value) => [value],
    attempts: 2,
  };
  const app = createApp([command('ask', () => text(options))]);
  expect((await app.execute('ask --answer code=a')).result).toEqual(['A']);

  const frontEnd = attendant();
  const running = app.execute('ask', { frontEnd, output: 'capture' });
  const { submit } = await frontEnd.next();
  for (const value of [' a', 'b']) await submit(value);

  expect(await running).toMatchObject({
    exitCode: 2,
    errorOutput: 'No valid answer to "Code" in 2 attempts. Must be A.\n',
  });
});

test('the short forms ask the same prompts', async () => {
  const short = command('short', async (io) => [
    await io.ask('Name', 'Ada'),
    await io.secret('PIN'),
    await io.confirm('Sure', true),
    await io.choice('Size', ['s', 'l'], 'l'),
  ]);

  expect((await createApp([short]).execute('short -n --answer pin=1')).result).toEqual(['Ada', '1', true, 'l']);
});
