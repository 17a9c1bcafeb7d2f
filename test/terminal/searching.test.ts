import { describe, expect, test, vi } from 'vitest';
import { openPrompt as open, optionsOf, searchOf } from './support.ts';

const search = searchOf('Bergen', 'Berlin', 'Cairo', 'New York');
const found = (label: string, query: string) => ({ value: label.toLowerCase(), label, query });

/** A search whose replies come when the test gives them. */
function slowSearch() {
  const pending = new Map();

  return {
    search: (query) => new Promise((resolve) => pending.set(query, resolve)),
    started: (query) => expect.poll(() => pending.has(query)).toBe(true),
    reply: (query, ...labels) => pending.get(query)(optionsOf(...labels)),
  };
}

describe('suggest', () => {
  test('lists what fits the text', async () => {
    const user = await open({ kind: 'suggest', search });
    user.type('ber');

    await user.showsOnly('╭─ Name', '│  ber', '│    Bergen', '│    Berlin', '╰─ ↑↓ pick · tab fill in · enter submit');
  });

  test.each([
    [[], 'ber'],
    [['down'], 'bergen'],
    [['up'], 'berlin'],
    [['down', 'down', 'tab', 'backspace'], 'berli'],
    [['tab'], 'bergen'],
    [['down', 'backspace'], 'be'],
  ])('%j and Enter submit %j', async (keys, raw) => {
    const user = await open({ kind: 'suggest', search });
    user.type('ber');
    user.press(...keys, 'enter');

    expect(await user.answer).toBe(raw);
  });

  test('Enter does not wait for suggestions', async () => {
    const user = await open({ kind: 'suggest', search: slowSearch().search });
    user.type('own\r');

    expect(await user.answer).toBe('own');
  });
});

describe('autocomplete', () => {
  test('shows a completion after the cursor', async () => {
    const user = await open({ kind: 'autocomplete', search });
    user.type('be');

    await user.showsOnly('╭─ Name', '│  bergen', '╰─ tab accept · ↑↓ cycle · enter submit');
    expect(user.cursor()).toMatchObject({ row: 1, column: 5 });
  });

  test.each([
    ['be', [], 'be'],
    ['be', ['tab'], 'bergen'],
    ['be', ['down', 'right'], 'berlin'],
    ['be', ['left', 'right'], 'be'],
    ['york', ['tab'], 'new york'],
    ['', ['down', 'tab'], 'bergen'],
  ])('%j, %j and Enter submit %j', async (typed, keys, raw) => {
    const user = await open({ kind: 'autocomplete', search });
    user.type(typed);
    user.press(...keys, 'enter');

    expect(await user.answer).toBe(raw);
  });
});

describe('search', () => {
  test('a burst of typing is one search, and a choice carries its query', async () => {
    const watched = vi.fn(search);
    const user = await open({ kind: 'search', search: watched });
    user.type('ber');
    await user.showsOnly(
      '╭─ Name',
      '│  Search: ber',
      '│  ❯ Bergen',
      '│    Berlin',
      '╰─ ↑↓ move · enter choose · type to search',
    );
    user.press('down', 'enter');

    expect(await user.answer).toEqual(found('Berlin', 'ber'));
    expect(watched.mock.calls).toEqual([[''], ['ber']]);
  });

  test('Enter typed ahead waits for the results of what was typed', async () => {
    const slow = slowSearch();
    const user = await open({ kind: 'search', search: slow.search });
    slow.reply('', 'Cairo');
    await user.shows('❯ Cairo');
    user.type('ber\r');
    await user.shows('Searching…');
    slow.reply('ber', 'Bergen');

    expect(await user.answer).toEqual(found('Bergen', 'ber'));
  });

  test('a slow reply does not overwrite a newer one', async () => {
    const slow = slowSearch();
    const user = await open({ kind: 'search', search: slow.search });
    user.type('c');
    await slow.started('c');
    slow.reply('c', 'Cairo');
    await user.shows('❯ Cairo');
    slow.reply('', 'Bergen');
    await new Promise(setImmediate);
    user.press('enter');

    expect(await user.answer).toEqual(found('Cairo', 'c'));
  });

  test('a failure shows its message, and Enter tries again', async () => {
    const flaky = vi.fn(search).mockRejectedValueOnce(new Error('The index is down.'));
    const user = await open({ kind: 'search', search: flaky });
    await user.showsOnly('╭─ Name', '│  Search:', '│  ▲ The index is down.', '╰─ enter try again');
    user.press('enter');

    await user.shows('❯ Bergen');
    expect(user.submitted).toEqual([]);
  });

  test('Enter does nothing where nothing matches', async () => {
    const user = await open({ kind: 'search', search });
    user.type('zz\r');
    await user.shows('No matches');
    user.type('\x15cai\r');

    await user.answer;
    expect(user.submitted).toEqual([found('Cairo', 'cai')]);
  });

  test('the default heads the list, and is taken without a search', async () => {
    const user = await open({ kind: 'search', search: slowSearch().search, default: found('Cairo', 'c') });
    await user.shows('❯ Cairo');
    user.press('enter');

    await user.answer;
    expect(user.submitted).toEqual([undefined]);
  });

  test('Ctrl-C gets out of a search that never ends', async () => {
    const user = await open({ kind: 'search', search: slowSearch().search });
    user.type('ber\r');
    await user.shows('Searching…');
    user.press('ctrl+c');

    await expect(user.answer).rejects.toMatchObject({ code: 'cancelled' });
  });
});

describe('multisearch', () => {
  const MULTISEARCH = { kind: 'multisearch', search, default: [] };

  test('choices stay across queries, which may have spaces', async () => {
    const user = await open(MULTISEARCH);
    user.type('new y\t\x15ber');
    user.press('down', 'space');
    await user.showsOnly(
      '╭─ Name',
      '│  Search: ber',
      '│    ◻ Bergen',
      '│  ❯ ◼ Berlin',
      '│  2 chosen: New York, Berlin',
      '╰─ space toggle · enter submit · ctrl-a all · esc clear',
    );
    user.press('enter');

    expect(await user.answer).toEqual([found('New York', 'new y'), found('Berlin', 'ber')]);
  });

  test('Enter does not pass over a search from which nothing was chosen', async () => {
    const user = await open({ ...MULTISEARCH, default: [found('Oslo', 'o')] });
    user.type('berl');
    await user.shows('❯ ◻ Berlin');
    user.press('enter');

    await user.shows('Nothing is chosen from this search.');
    expect(user.submitted).toEqual([]);
    user.press('tab', 'enter');
    expect(await user.answer).toEqual([found('Oslo', 'o'), found('Berlin', 'berl')]);
  });

  test('Ctrl-A takes all results, and an empty query lists what is chosen for removal', async () => {
    const user = await open({ ...MULTISEARCH, default: [found('Oslo', 'o')] });
    user.type('ber');
    user.press('ctrl+a', 'ctrl+u');
    await user.shows('│  ❯ ◼ Oslo\n│    ◼ Bergen\n│    ◼ Berlin\n│    ◻ Cairo');
    user.press('tab', 'enter');

    expect(await user.answer).toEqual([found('Bergen', 'ber'), found('Berlin', 'ber')]);
  });
});

describe('datatable', () => {
  const rows = [
    { key: 'a', cells: ['東京', 'Japan and its islands', '37'] },
    { key: 'b', cells: ['Oslo', 'Norway', '1'] },
  ];
  const DATATABLE = { kind: 'datatable', headers: ['City', 'Country', 'M'], rows };

  test('aligns its columns by cells, and fits the screen', async () => {
    const user = await open({ ...DATATABLE, default: 'b' }, { columns: 28 });

    await user.showsOnly(
      '╭─ Name',
      '│    City  Country        M',
      '│    東京  Japan and i…  37',
      '│  ❯ Oslo  Norway         1',
      '╰─ ↑↓ move · enter choose',
    );
  });

  test('filters 100,000 rows over all their cells', async () => {
    const many = Array.from({ length: 100_000 }, (_, key) => ({ key, cells: [`web-${key}`, `zone-${key % 7}`] }));
    const user = await open({ ...DATATABLE, headers: [], rows: many });
    await user.shows('1/100,000');
    user.type('zone-3 9999');
    await user.shows('❯ web-9999 ');
    user.press('down', 'enter');

    expect(await user.answer).toBe(79_999);
  });
});
