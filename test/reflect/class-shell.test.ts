import { expect, test } from 'vitest';
import { openTerminal } from '../support/pty.ts';
import { classProject, printed, refused } from './support.ts';

const SHOP = {
  'shop.ts': `
    import { openCart } from './cart.ts';
    export class Shop {
      currency = 'EUR';
      private visits = 0;
      constructor(private town: string) { if (process.stdin.isTTY) setInterval(() => {}, 1000); }
      /** Says where it is. */
      where() { return this.town + ' ' + this.currency + ' ' + ++this.visits; }
      cart(owner: string) { return openCart(owner); }
      till() { return new Till(); }
      fail() { throw new Error('It broke.'); }
    }
    class Till { count() { return 0; } }`,
  'cart.ts': `
    class Cart {
      private items: string[] = [];
      constructor(private owner: string) {}
      shellPrompt() { return this.owner + ' (' + this.items.length + ')$'; }
      add(item: string, size: 'small' | 'extra large' = 'small') { return this.items.push(item) + ' ' + item + ', ' + size; }
      private wipe() {}
    }
    export const openCart = (owner: string) => new Cart(owner);`,
};

test('a shell keeps its object, enters returned ones, and outlives errors', async () => {
  const terminal = openTerminal(classProject(SHOP), ['class:shell', 'shop.ts', 'Oslo'], { rows: 40 });
  await terminal.shows('Shop>');
  terminal.type('where --currency NOK\rfail\rwhere\rtill\rexit\rcart Ada\radd "green tea" ex\t\rwipe\rexit\rexit\r');

  expect(await terminal.exitCode()).toBe(0);
  expect(terminal.screen().split('\n')).toEqual([
    'Type help for the commands, and exit to leave.',
    'Shop> where --currency NOK',
    'Oslo NOK 1',
    'Shop> fail',
    'It broke.',
    'It happened in shop.ts:11. Add -v for the whole trace.',
    'Shop> where',
    'Oslo EUR 2',
    'Shop> till',
    'Shop/Till> exit',
    'Shop> cart Ada',
    'Ada (0)$ add "green tea" extra\\ large',
    '1 green tea, extra large',
    'Ada (1)$ wipe',
    'There is no command "wipe".',
    'See all commands with: help',
    'Ada (1)$ exit',
    'Shop> exit',
  ]);
});

test.each([
  ['ctrl+c', 130],
  ['ctrl+d', 0],
])('%s leaves altogether from a nested context', async (key, exitCode) => {
  const terminal = openTerminal(classProject(SHOP), ['class:shell', 'Shop', '--town=Oslo']);
  await terminal.shows('Shop>');
  terminal.type('till\r');
  await terminal.shows('Shop/Till>');
  terminal.press(key);

  expect(await terminal.exitCode()).toBe(exitCode);
  expect(terminal.cursor().visible).toBe(true);
});

test('piped lines are a script, with help', async () => {
  const { run } = classProject(SHOP);
  const shell = (script, ...words) => run(['class:shell', 'shop.ts', ...words], script);

  expect(await shell('# Start\r\nwhere\r\n\r\ntill\r\ncount', 'Oslo', '--currency=NOK')).toEqual(
    printed('Oslo NOK 1\n0\n'),
  );
  expect(await shell('where\n', 'Oslo', '--json')).toEqual(printed('"Oslo EUR 1"\n'));
  expect(await shell('fail\nwhere\n', 'Oslo')).toEqual({
    code: 1,
    stdout: 'Oslo EUR 1\n',
    stderr: 'It broke.\nIt happened in shop.ts:11. Add -v for the whole trace.\n',
  });
  expect((await shell('fail\n', 'Oslo', '--debug')).stderr).toMatch(/at .*shop\.ts/);
  expect((await shell('help\ncart --help\n', 'Oslo')).stdout).toMatch(
    /Says where it is.*\n {2}cart \[options\] <owner>/s,
  );
  expect(await shell('where\n')).toEqual(refused(2, 'Missing --town.'));
  expect(await shell('where\n', 'Oslo', 'Bergen')).toEqual(refused(2, 'Unexpected argument "Bergen"'));
});

test("a run's services last as long as the shell", async () => {
  const { run } = classProject({
    'line.ts':
      'export class Line { isOpen = true; } export default class Phone { constructor(private line: Line) {} check() { return this.line.isOpen; } }',
    'cuecard.config.ts': `
      import { provide } from 'cuecard';
      import { Line } from './line.ts';
      const dispose = (line) => { line.isOpen = false; console.log('closed'); };
      export default { providers: [provide(Line, { lifetime: 'run', dispose })] };`,
  });

  expect(await run(['class:shell', 'line.ts'], 'check\ncheck\n')).toEqual(printed('true\ntrue\nclosed\n'));
});
