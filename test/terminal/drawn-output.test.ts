import { describe, expect, test } from 'vitest';
import { textEvent } from '../../src/output/events.ts';
import { plainText } from '../../src/output/plain.ts';
import { emulatedTerminal, pipedTerminal } from './support.ts';

function shown(events, options = {}) {
  const user = emulatedTerminal(options);
  for (const event of [events].flat()) user.terminal.emit(event);

  return user;
}

const note = (look, text) => ({ kind: 'note', look, spans: [{ text }] });
const paragraph = (text) => ({ type: 'paragraph', content: [{ text }] });
const link = { kind: 'link', label: 'Docs', url: 'https://example.com/docs' };
const callout = { kind: 'callout', tone: 'warning', title: 'Careful', text: '漢字 goes with the rest', items: ['one'] };

/** One event of each kind that stays on the screen, with `text` wherever it takes any. */
const everyKind = (text: string) => [
  note('alert', text),
  { kind: 'callout', tone: 'info', title: text, text, items: [text] },
  { kind: 'grid', items: [text, text] },
  { kind: 'link', label: text, url: `https://example.com/${text}` },
  {
    kind: 'markdown',
    blocks: [
      { type: 'code', text },
      { type: 'paragraph', content: [{ text, url: text }] },
    ],
  },
  { kind: 'download', name: text, size: 1, path: text },
  { kind: 'notify', title: text, body: text },
];

test('each look of a note has a mark of its own, and wraps beside it', async () => {
  const looks = ['intro', 'note', 'info', 'warning', 'error', 'alert'].map((look) => note(look, look));
  const user = shown([textEvent('stdout', 'unfinished'), ...looks, note('outro', 'That is all for today')], {
    columns: 16,
  });

  await user.showsOnly(
    'unfinished',
    '◆ intro',
    '│ note',
    '● info',
    '▲ warning',
    '✗ error',
    '!! alert',
    '◇ That is all',
    '  for today',
  );
});

test('a callout is a box that fits', async () => {
  await shown(callout, { columns: 20 }).showsOnly(
    '╭────────────────╮',
    '│ ▲ Careful      │',
    '│ 漢字 goes with │',
    '│ the rest       │',
    '│ • one          │',
    '╰────────────────╯',
  );
});

test('a grid has as many columns as fit', async () => {
  const user = shown({ kind: 'grid', items: ['a', '漢字', 'three', 'four', 'e'] }, { columns: 18 });

  await user.showsOnly('a     漢字  three', 'four  e');
});

test('a download gives its name, size and path', async () => {
  await shown({ kind: 'download', name: 'a.csv', size: 2048, path: '/tmp/a.csv' }).showsOnly(
    '↓ a.csv (2 KB)',
    '  /tmp/a.csv',
  );
});

test('Markdown keeps its structure without colour', async () => {
  const blocks = [
    { type: 'heading', level: 2, content: [{ text: 'Notes' }] },
    {
      type: 'paragraph',
      content: [
        { text: 'Run ' },
        { text: 'up', code: true },
        { text: ', see ' },
        { text: 'this', url: 'https://a.io' },
      ],
    },
    {
      type: 'list',
      start: 9,
      items: [
        [paragraph('nine is a long item')],
        [paragraph('ten'), { type: 'list', start: null, items: [[paragraph('in')]] }],
      ],
    },
    { type: 'quote', blocks: [{ type: 'code', text: 'if x\n  y' }, { type: 'rule' }] },
    { type: 'table', headers: [], rows: [['a']] },
  ];

  await shown({ kind: 'markdown', blocks }, { columns: 20, env: { NO_COLOR: '1' } }).showsOnly(
    ...['## Notes', '', 'Run `up`, see this', '(https://a.io)', ''],
    ...[' 9. nine is a long', '    item', '10. ten', '    • in', ''],
    ...['│   if x', '│     y', '│', `│ ${'─'.repeat(17)}`, ''],
    ...['┌───┐', '│ a │', '└───┘'],
  );
});

describe('a link', () => {
  const ITERM = { TERM_PROGRAM: 'iTerm.app' };

  test('is clickable where the terminal is known to allow it', async () => {
    const user = shown(link, { env: ITERM });

    await user.showsOnly('Docs');
    expect(user.written()).toContain('\x1b]8;;https://example.com/docs\x07');
  });

  test.each([
    [link.url, {}],
    [link.url, { ...ITERM, TMUX: '1' }],
    ['file:///etc/hosts', ITERM],
  ])('shows %s with %j', async (url, env) => {
    const user = shown({ ...link, url }, { env });

    await user.showsOnly(`Docs (${url})`);
    expect(user.written()).not.toContain('\x1b]8');
  });
});

test('the title is set, and the screen cleared', async () => {
  const user = shown([
    note('info', 'old'),
    { kind: 'title', text: 'a\x07\nb' },
    { kind: 'clear' },
    note('info', 'new'),
  ]);

  await user.showsOnly('● new');
  expect(user.written()).toContain('\x1b]2;a b\x07');
});

test.each([
  [{}, '\x07'],
  [{ TERM_PROGRAM: 'iTerm.app' }, '\x1b]9;Done: a,b\x07\x07'],
  [{ TERM: 'foot' }, '\x1b]777;notify;Done;a,b\x07\x07'],
])('a notification with %j rings, and leaves a line', (env, codes) => {
  const user = shown({ kind: 'notify', title: 'Done', body: 'a;b' }, { env: { ...env, NO_COLOR: '1' } });

  expect(user.written()).toBe(`${codes}● Done: a;b\r\n`);
});

test('without a UTF-8 locale, all is ASCII', () => {
  expect(shown(everyKind('x'), { env: { LANG: 'C' } }).written()).not.toMatch(/\P{ASCII}/u);
});

test('escape codes in data reach no terminal', () => {
  const user = shown(everyKind('a\x1b[2J\x1b]0;owned\x07\x9b9A\bb'), { env: { NO_COLOR: '1', TERM: 'alacritty' } });

  expect(user.written().replace('\x07', '').replaceAll('\r\n', '')).not.toMatch(/\p{Cc}|owned/u);
});

describe('where nothing can be drawn, output has its plain form', () => {
  const events = [...everyKind('x'), { kind: 'title', text: 'x' }, { kind: 'clear' }];
  const plain = events.map(plainText).join('');

  test('on a pipe', () => {
    const { terminal, printed } = pipedTerminal();
    for (const event of events) terminal.emit(event, 'stdout');

    expect(printed.stdout).toBe(plain);
  });

  test.each([{ env: { TERM: 'dumb' } }, { ansi: false }, { env: { CUECARD_PROMPTS: 'line' } }])(
    'with %j',
    (options) => {
      expect(shown(events, options).written()).toBe(plain.replaceAll('\n', '\r\n'));
    },
  );
});
