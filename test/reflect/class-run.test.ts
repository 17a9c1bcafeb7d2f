import { expect, test } from 'vitest';
import { classProject, printed, refused } from './support.ts';

test('public methods are commands, with typed arguments, and a returned number is data', async () => {
  const { call } = classProject();

  expect(await call('calculator.ts', 'add', '1', '-0.5', '3')).toEqual(printed('3.5\n'));
  expect(await call('calculator.ts', 'add', '1', '--json')).toEqual(printed('11\n'));
  expect(await call('calculator.ts', '-p', '0', 'add', '1.4', '1')).toEqual(printed('2\n'));
  expect(await call('calculator.ts', 'greet')).toEqual(printed('Hello you\n'));
  expect(await call('calculator.ts', 'roundOff', '1.2', 'up')).toEqual(printed('2\n'));
  expect(await call('calculator.ts', 'round-off', '1', 'sideways')).toEqual(refused(2, 'not one of up or down'));
  expect(await call('calculator.ts', 'greet', 'a', 'b')).toEqual(refused(2, 'Unexpected argument "b"'));
  expect((await call('calculator.ts', 'add', 'x')).stderr).toBe(
    '<first>: "x" is not a number.\nSee the usage with: cuecard class:run calculator.ts add --help\n',
  );
});

test('what is private, protected or built in cannot be reached', async () => {
  const { call } = classProject();

  for (const name of [
    'reveal',
    'guarded',
    'helper',
    '_internal',
    'create',
    'toString',
    'constructor',
    'emit',
    'runs:list',
  ])
    expect(await call('calculator.ts', name)).toEqual(refused(2, `There is no command "${name}"`));

  expect(await call('calculator.ts', 'greet', '--key=x')).toEqual(refused(2, 'There is no option "--key"'));
  expect(await call('calculator.ts', 'settings', '--dry-run')).toEqual(printed('precision: 2\ndryRun: true\n'));
});

test('doc comments are the help, and asking for it runs none of the code', async () => {
  const { call } = classProject({ 'base.ts': 'throw new Error("ran"); export class Base {}' });
  const list = await call('calculator.ts');
  const help = await call('calculator.ts', 'add', '--help');

  expect(list.stdout).toMatch(/Does sums\..*add +Adds numbers\..*Nothing is stored\./s);
  expect(list.stdout).toMatch(/-p, --precision=<number> +Digits after the point \(default: 2\)/);
  expect(help.stdout).toContain('cuecard class:run calculator.ts add [options] <first> [<second>] [<others>...]');
  expect(help.stdout).toMatch(/first +Where to start \(number\)/);
  expect(await call('calculator.ts', 'add', '1')).toEqual(refused(1, 'calculator.ts cannot be loaded: ran'));
});

test('a function, a lone invoke, an object and static methods all run', async () => {
  const { call } = classProject({
    'double.ts': 'export default (value: bigint) => value * 2n;',
    'job.ts': 'export class Job { loud = false; invoke(word: string) { return this.loud ? word + "!" : word; } }',
    'tools.ts': `
      function twice(word: string) { return word + word; }
      export const tools = { twice, size: 1, grow(by: number) { return this.size + by; } };
      export class Maths { static square(side: number) { return side * side; } }
      export async function shout(word: string) { return word.toUpperCase(); }
      export class Other { run() {} }`,
    'old.cjs': '/** @param {number} count */ function next(count) { return count + 1; } module.exports = { next };',
  });

  expect(await call('double.ts', '9007199254740993')).toEqual(printed('18014398509481986\n'));
  expect(await call('job.ts', 'go', '--loud')).toEqual(printed('go!\n'));
  expect(await call('tools.ts:tools', 'twice', 'ab')).toEqual(printed('abab\n'));
  expect(await call('tools.ts#tools', 'grow', '2', '--size=5')).toEqual(printed('7\n'));
  expect(await call('tools.ts', 'shout', 'hey')).toEqual(printed('HEY\n'));
  expect(await call('Maths', 'square', '3')).toEqual(printed('9\n'));
  expect(await call('old.cjs', 'next', '1')).toEqual(printed('2\n'));
});

test('a wrong file, export or class name is explained', async () => {
  const { call } = classProject({
    'a/twin.ts': 'export class Twin { run() {} } export class Spare { run() {} }',
    'b/both.ts': 'export class Twin { run() {} } export class Other { run() {} }',
    'data.ts': 'export const port = 80;',
    'broken.ts': 'export class Broken {\n  run( {\n',
  });

  expect(await call()).toEqual(refused(2, 'Missing <file>.'));
  expect(await call('nope.ts')).toEqual(refused(2, 'There is no file "nope.ts".'));
  expect(await call('package.json')).toEqual(refused(2, 'not a TypeScript or JavaScript file'));
  expect(await call('data.ts')).toEqual(refused(2, 'data.ts exports nothing to run.'));
  expect(await call('b/both.ts')).toEqual(refused(2, 'Name one, as in b/both.ts:Twin.'));
  expect(await call('b/both.ts:Othr')).toEqual(refused(2, 'Did you mean Other?'));
  expect(await call('Twin')).toEqual(refused(2, 'a/twin.ts:Twin or b/both.ts:Twin'));
  expect(await call('Calculater')).toEqual(refused(2, 'Did you mean Calculator?'));
  expect(await call('broken.ts')).toEqual(refused(1, 'broken.ts cannot be read. Unexpected token at line 3.'));
});

test('--debug shows the stack, unless the author forces or forbids that', async () => {
  const failing = (tag) => `/** ${tag} */ export default function fail() { throw new Error('It broke.'); }`;
  const { call } = classProject({ 'always.js': failing('@debug always'), 'never.js': failing('@debug never') });

  expect(await call('calculator.ts', 'fail')).toEqual({
    code: 1,
    stdout: '',
    stderr: 'It broke.\nIt happened in calculator.ts:29. Add -v for the whole trace.\n',
  });
  expect((await call('calculator.ts', 'fail', '--debug')).stderr).toMatch(/at .*calculator\.ts:\d+/);
  expect((await call('always.js')).stderr).toMatch(/at .*always\.js/);
  expect(await call('never.js', '--debug')).toEqual(refused(2, 'There is no option "--debug"'));
  expect((await call('never.js')).stderr).toBe('It broke.\n');
  expect((await call('never.js', '-v')).stderr).not.toMatch(/never\.js/);
});

test('constructor arguments come from flags, and classes from the container', async () => {
  const { call } = classProject({
    'clock.ts': "export class Clock { now() { return 'noon'; } }",
    'cuecard.config.ts': `
      import { Clock } from './clock.ts';
      import { provide } from 'cuecard';
      export default { providers: [provide(Clock, { useFactory: async () => ({ now: () => 'midnight' }) })] };`,
    'mailer.ts': `
      import { inject } from 'cuecard';
      import { Clock } from './clock.ts';
      interface Limits { retries?: number; sender: string }
      export class Mailer {
        constructor(private clock: Clock, public host: string, private limits: Limits, private port = 25) {}
        send(host: string) { return [this.clock.now(), this.host, this.port, host, JSON.stringify(this.limits)].join(' '); }
      }
      export class Outbox { constructor(public clock: Clock) {} }
      export class Desk {
        clock = inject(Clock);
        constructor(private outbox: Outbox) {}
        run() { return [this.clock.now(), this.outbox.clock.now(), this]; }
      }
      export class Office { constructor(mailer: Mailer) {} run() {} }
      export class Ring { constructor(next: Ring) {} run() {} }
      class Hidden {}
      export class Needy { constructor(hidden: Hidden) {} run() {} }
      export class Odd { constructor(log: (text: string) => void) {} run() {} }`,
  });

  expect(await call('mailer.ts', 'send', 'b', '--host=a', '--sender=me', '--retries=2')).toEqual(
    printed('midnight a 25 b {"retries":2,"sender":"me"}\n'),
  );
  expect(await call('mailer.ts', 'send', 'b')).toEqual(refused(2, 'Missing --host and --sender.'));
  expect(await call('Desk', 'run')).toEqual(printed('midnight\nmidnight\n{}\n'));
  expect(await call('Office', 'run')).toEqual(refused(1, 'Office -> Mailer cannot be constructed: its parameter host'));
  expect(await call('Ring', 'run')).toEqual(refused(1, 'it needs itself'));
  expect(await call('Needy', 'run')).toEqual(refused(1, 'Hidden, which is not exported'));
  expect(await call('Odd', 'run')).toEqual(refused(1, 'log has the type (text: string) => void'));
});

test('Tab offers the methods', async () => {
  const env = { CUECARD_COMPLETE: 'fish', CUECARD_COMPLETE_LINE: 'cuecard class:run calculator.ts ad' };

  expect((await classProject().run([], '', { env })).stdout).toBe('values\nadd\tAdds numbers.\n');
});
