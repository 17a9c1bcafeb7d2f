import { describe, expect, test } from 'vitest';
import { emulatedTerminal, numberedOptions, optionsOf } from './support.ts';

async function open(prompt, options?) {
  const user = emulatedTerminal(options);
  const question = user.ask(prompt);
  await user.shows(/╰─|`-/);

  return { ...user, ...question };
}

const regions = optionsOf(
  { value: 'oslo', label: 'Oslo', hint: 'nearest' },
  { value: 'paris', label: 'Paris', disabled: true },
  { value: 'sao', label: 'São Paulo', hint: 'cheapest' },
  'Tokyo',
);

describe('confirm', () => {
  const prompt = { kind: 'confirm', label: 'Deploy?', default: false, yes: 'Ship it', no: 'Wait' };

  test('marks the chosen side, in the words of its author', async () => {
    const user = await open(prompt);
    await user.showsOnly('╭─ Deploy?', '│  ○ Ship it   ● Wait', '╰─ y/n or ←→ choose · enter submit');

    user.press('left');
    await user.shows('● Ship it   ○ Wait');
  });

  test.each([
    ['', false],
    ['Y', true],
    ['yes', true],
    ['yn', false],
    ['\t', true],
    ['\x1b[200~y\r\x1b[201~', false],
  ])('%j and Enter gives %s', async (typed, agreed) => {
    const user = await open(prompt);
    user.type(`${typed}\r`);

    await user.answer;
    expect(user.submitted).toEqual([agreed]);
  });
});

describe('select', () => {
  test('starts on the default, with hints in a column', async () => {
    const user = await open({ kind: 'select', label: 'Region', options: regions, default: 'sao' });

    await user.showsOnly(
      '╭─ Region',
      '│    Oslo       nearest',
      '│    Paris (unavailable)',
      '│  ❯ São Paulo  cheapest',
      '│    Tokyo',
      '╰─ ↑↓ move · enter choose · type to filter',
    );
    expect(user.cursor().visible).toBe(false);
  });

  test('the hint of an unavailable option is in that column too', async () => {
    const options = regions.slice(0, 2).map((region) => ({ ...region, hint: 'north' }));
    const user = await open({ kind: 'select', options });

    await user.shows('│  ❯ Oslo                 north\n│    Paris (unavailable)  north');
  });

  test.each([
    [['down'], 'sao'],
    [['up'], 'tokyo'],
    [['end', 'down'], 'oslo'],
    [['pagedown', 'ctrl+p', 'shift+tab'], 'oslo'],
    [['tab', 'ctrl+n', 'home'], 'oslo'],
  ])('%j passes over disabled options and around the ends', async (keys, value) => {
    const user = await open({ kind: 'select', options: regions });
    user.press(...keys, 'enter');

    expect(await user.answer).toBe(value);
  });

  test('typing filters, whatever the case and accents, and Escape keeps the place', async () => {
    const user = await open({ kind: 'select', options: regions });
    user.type('PAUL sao');
    await user.shows('│  Filter: PAUL sao\n│  ❯ São Paulo  cheapest\n╰─ 1/1');

    user.press('escape');
    await user.shows('❯ São Paulo  cheapest\n│    Tokyo');
  });

  test('a filter goes to an exact match before a partial one', async () => {
    const user = await open({ kind: 'select', options: optionsOf('Preproduction', 'Production EU', 'Production') });
    user.type('production\r');

    expect(await user.answer).toBe('production');
  });

  test.each([
    ['zz', 'No matches'],
    ['paris', '│    Paris (unavailable)'],
  ])('Enter chooses nothing under the filter %s', async (filter, shown) => {
    const user = await open({ kind: 'select', options: regions });
    user.type(`${filter}\r!`);
    await user.shows(`Filter: ${filter}!`);
    user.press('backspace');

    await user.shows(shown);
    expect(user.submitted).toEqual([]);
  });

  test('a long list scrolls, with a bar and a count', async () => {
    const user = await open({ kind: 'select', options: numberedOptions(30) }, { rows: 7 });
    await user.shows('┃  ❯ Server 1\n│    Server 2\n│    Server 3\n│    Server 4\n╰─ 1/30');

    user.press('end');
    await user.shows('│    Server 27\n│    Server 28\n│    Server 29\n┃  ❯ Server 30\n╰─ 30/30');
  });

  test('of 100,000 options, a key looks at only those near the screen', async () => {
    let reads = 0;
    const options = numberedOptions(100_000).map(({ value, label }) => ({
      value,
      get label() {
        reads++;
        return label;
      },
    }));
    const user = await open({ kind: 'select', options });
    user.press('up');
    await user.shows('100,000/100,000');
    expect(reads).toBeLessThan(1000);

    user.type('server 54321\r');
    expect(await user.answer).toBe(54_321);
    expect(reads).toBeLessThan(102_000);
  });
});

describe('multiselect', () => {
  const prompt = { kind: 'multiselect', label: 'Regions', options: regions, default: ['tokyo'] };

  test('Space toggles, and values come in the order of the options', async () => {
    const user = await open(prompt);
    user.press('space');
    await user.showsOnly(
      '╭─ Regions',
      '│  ❯ ◼ Oslo       nearest',
      '│    ◻ Paris (unavailable)',
      '│    ◻ São Paulo  cheapest',
      '│    ◼ Tokyo',
      '╰─ 2 of 4 · space toggle · enter submit · ctrl-a all · type to filter',
    );

    user.press('enter');
    expect(await user.answer).toEqual(['oslo', 'tokyo']);
  });

  test.each([
    ['checks all that are enabled', '\x01', ['oslo', 'sao', 'tokyo']],
    ['twice checks none', '\x01\x01', []],
    ['under a filter leaves the rest alone', 'osl\x01', ['oslo', 'tokyo']],
  ])('Ctrl-A %s', async (_title, typed, values) => {
    const user = await open(prompt);
    user.type(`${typed}\r`);

    expect(await user.answer).toEqual(values);
  });

  test('without UTF-8 or colour, every state is still plain to see', async () => {
    const options = optionsOf('Oslo', 'Tokyo');
    const user = await open({ ...prompt, options }, { env: { LC_ALL: 'C', NO_COLOR: '1' } });

    await user.shows(',- Regions\n|  > [ ] Oslo\n|    [x] Tokyo\n`- 1 of 2');
    expect(user.written()).not.toMatch(/\[[\d;]*m|\P{ASCII}/u);
  });
});
