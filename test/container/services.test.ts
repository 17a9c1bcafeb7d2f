import { setTimeout as sleep } from 'node:timers/promises';
import { asClass, asValue, createContainer } from 'awilix';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { Command, FlowCommand, inject, injectAsync, provide, tag, text, token } from '../../src/index.ts';
import { command, createApp } from '../support/app.ts';

const using = (handle, config) => createApp([command('use', handle)], config);

describe('a class', () => {
  test('is built with its own needs, once, and only when a running command needs it', async () => {
    const built = [];
    class Transport {
      constructor() {
        built.push('transport');
      }
    }
    class Mailer {
      constructor(transport = inject(Transport)) {
        built.push('mailer');
        this.transport = transport;
      }
    }
    class Send extends Command({ signature: 'send' }) {
      mailer = inject(Mailer);
      handle() {
        return this.mailer.transport === inject(Transport);
      }
    }
    const app = createApp([Send, command('other')]);

    for (const line of ['list', 'help send', 'send --help', 'other']) await app.execute(line);
    expect(built).toEqual([]);

    expect((await app.execute('send')).result).toBe(true);
    await app.execute('send');
    expect(built).toEqual(['transport', 'mailer']);
  });

  test('is not shared between two applications', async () => {
    class Counter {
      count = 0;
    }
    const count = () => [++inject(Counter).count];
    const [first, second] = [using(count), using(count)];

    await first.execute('use');
    expect((await first.execute('use')).result).toEqual([2]);
    expect((await second.execute('use')).result).toEqual([1]);
  });
});

test('providers give values, classes, factories, other names and tagged lists', async () => {
  const [PORT, ADDRESS, STORE, CACHE, UNSET] = ['port', 'address', 'store', 'cache', 'unset'].map(token);
  const [CHECKS, NONE] = [tag('checks'), tag('none')];
  class Memory {
    kind = 'memory';
  }
  const providers = [
    provide(PORT, { useValue: 1 }),
    provide(PORT, { useValue: 0, tags: [CHECKS] }),
    provide(UNSET, { useValue: undefined }),
    provide(ADDRESS, { useFactory: () => `db:${inject(PORT)}`, tags: [CHECKS] }),
    provide(STORE, { useClass: Memory }),
    provide(CACHE, { useExisting: STORE }),
  ];
  const app = using(
    () => [inject(CHECKS), inject(NONE), inject(UNSET), inject(CACHE).kind, inject(CACHE) === inject(STORE)],
    { providers },
  );

  expect((await app.execute('use')).result).toEqual([[0, 'db:0'], [], undefined, 'memory', true]);
});

describe('an async factory', () => {
  const DATABASE = token('database');
  class Users {
    database = inject(DATABASE);
  }
  class List extends Command({ signature: 'users' }) {
    users = inject(Users);
    handle() {
      return this.users.database;
    }
  }

  test('is awaited for fields at any depth, and runs once for runs that start together', async () => {
    const connect = vi.fn(() => sleep(20, 'connected'));
    const app = createApp([List], { providers: [provide(DATABASE, { useFactory: connect })] });
    const results = await Promise.all([1, 2, 3].map(() => app.execute('users')));

    expect(results.map(({ result }) => result)).toEqual(['connected', 'connected', 'connected']);
    expect(connect).toHaveBeenCalledOnce();
  });

  test('may need another, before or after its own await, and a catch does not hide the wait', async () => {
    const [EARLY, LATE] = [token('early'), token('late')];
    const providers = [
      provide(EARLY, { useFactory: async () => 'early' }),
      provide(LATE, { useFactory: async () => 'late' }),
      provide(DATABASE, {
        async useFactory() {
          let early = 'swallowed';
          try {
            early = inject(EARLY);
          } catch {}
          await sleep(1);
          return [early, await injectAsync(LATE)];
        },
      }),
    ];

    expect((await createApp([List], { providers }).execute('users')).result).toEqual(['early', 'late']);
  });

  test('needs injectAsync in a handler, whether or not it has been built', async () => {
    const providers = [provide(DATABASE, { useFactory: async () => 'connected' })];
    const app = createApp(
      [command('now', () => inject(Users)), command('later', async () => (await injectAsync(Users)).database)],
      { providers },
    );

    expect((await app.execute('now')).errorOutput).toContain('Use await injectAsync()');
    expect((await app.execute('later')).result).toBe('connected');
    expect((await app.execute('now')).errorOutput).toContain('Use await injectAsync()');
  });

  test('that fails is tried again by the next run', async () => {
    const connect = vi.fn().mockRejectedValueOnce(new Error('Refused')).mockResolvedValue('connected');
    const app = createApp([List], { providers: [provide(DATABASE, { useFactory: connect })] });

    expect(await app.execute('users')).toMatchObject({ exitCode: 1, errorOutput: 'Refused\n' });
    expect((await app.execute('users')).result).toBe('connected');
  });
});

describe('lifetimes', () => {
  function disposables(log) {
    class Pool {
      async [Symbol.asyncDispose]() {
        await sleep(5);
        log.push('pool');
      }
    }
    class Transaction {
      pool = inject(Pool);
      [Symbol.dispose]() {
        log.push('transaction');
      }
    }
    class Orders {
      transaction = inject(Transaction);
      [Symbol.dispose]() {
        log.push('orders');
      }
    }
    return { Pool, Orders, providers: [provide(Transaction, { lifetime: 'run' })] };
  }

  test('a run has its own services, shares them with what it calls, and disposes of them in reverse', async () => {
    const log = [];
    const seen = [];
    const { Orders, providers } = disposables(log);
    const outer = command('outer', (io) => {
      seen.push(inject(Orders));
      return io.call('inner');
    });
    const app = createApp([outer, command('inner', () => void seen.push(inject(Orders)))], { providers });

    await app.execute('outer');
    expect(log).toEqual(['orders', 'transaction']);
    await app.execute('outer');
    await app.close();

    expect(new Set(seen).size).toBe(2);
    expect(seen[0].transaction.pool).toBe(seen[2].transaction.pool);
    expect(log).toEqual(['orders', 'transaction', 'orders', 'transaction', 'pool']);
  });

  test('a failed run disposes too, one failure stops no other, and what was only passed on is left alone', async () => {
    const log = [];
    const stderr = vi.spyOn(process.stderr, 'write').mockReturnValue(true);
    onTestFinished(() => stderr.mockRestore());
    const { Pool } = disposables(log);
    const [ALIAS, GIVEN, BROKEN] = ['alias', 'given', 'broken'].map(token);
    const providers = [
      provide(Pool, { lifetime: 'run' }),
      provide(ALIAS, { useExisting: Pool }),
      provide(GIVEN, { useValue: new Pool(), lifetime: 'run' }),
      provide(BROKEN, { useFactory: () => 1, lifetime: 'run', dispose: () => Promise.reject(new Error('Stuck')) }),
    ];
    const app = using(() => [ALIAS, GIVEN, BROKEN].map(inject).missing(), { providers });

    expect((await app.execute('use')).exitCode).toBe(1);
    expect(log).toEqual(['pool']);
    expect(stderr).toHaveBeenCalledWith('Disposing of broken failed: Stuck\n');
  });

  test("a service of the application cannot hold a run's", async () => {
    const { Orders, providers } = disposables([]);
    const REPORT = token('report');
    const lasting = provide(REPORT, { lifetime: 'application', useFactory: () => inject(Orders) });
    const late = provide(REPORT, { useFactory: () => sleep(1).then(() => inject(Orders)) });

    for (const provider of [lasting, late]) {
      const { errorOutput } = await using(() => injectAsync(REPORT), { providers: [...providers, provider] }).execute(
        'use',
      );
      expect(errorOutput).toContain('report lasts as long as the application, so it cannot hold Orders');
    }
  });
});

describe('a mistake is reported with its chain', () => {
  test('a missing token, and a constructor that cannot be filled', async () => {
    const KEY = token('api key');
    class Client {
      key = inject(KEY);
    }
    class Bare {
      constructor(key) {
        this.key = key;
      }
    }

    expect((await using(() => inject(Client)).execute('use')).errorOutput).toMatch(
      /Nothing provides api key.*\nThe chain: use → Client → api key/,
    );
    expect((await using(() => inject(Bare)).execute('use')).errorOutput).toContain('its constructor has parameters');
    expect((await using(() => inject(undefined)).execute('use')).errorOutput).toContain(
      'Do two files import each other?',
    );
    expect(() => new Client()).toThrow('api key is injected outside any command');
  });

  test('a cycle of classes', async () => {
    class Hen {
      egg = inject(Egg);
    }
    class Egg {
      hen = inject(Hen);
    }

    expect((await using(() => inject(Hen)).execute('use')).errorOutput).toContain('use → Hen → Egg → Hen');
  });

  test('a cycle of async factories, also when two runs each start one half', async () => {
    const [HEN, EGG] = [token('hen'), token('egg')];
    const needing = (key, other) => provide(key, { useFactory: () => sleep(20).then(() => injectAsync(other)) });
    const app = createApp([command('hen', () => injectAsync(HEN)), command('egg', () => injectAsync(EGG))], {
      providers: [needing(HEN, EGG), needing(EGG, HEN)],
    });

    expect((await app.execute('hen')).errorOutput).toContain('hen → hen → egg → hen');
    for (const { errorOutput } of await Promise.all([app.execute('hen'), app.execute('egg')]))
      expect(errorOutput).toContain('These services need each other');
  });

  test.each([
    [{}, 'exactly one of'],
    [{ useValue: 1, useFactory: () => 1 }, 'exactly one of'],
    [{ useFactroy: () => 1 }, 'Did you mean useFactory?'],
    [{ useValue: 1, lifetime: 'request' }, '"application" or "run"'],
    [{ useValue: 1, tags: ['x'] }, 'must come from tag()'],
  ])('the provider %j', (recipe, message) => {
    expect(() => provide(token('port'), recipe)).toThrow(message);
  });
});

test('a resumed run gets fresh services, and none is in its context or its state', async () => {
  const [KEY, RETRIES, OPTIONS] = ['key', 'retries', 'options'].map(token);
  let built = 0;
  class Mailer {
    number = ++built;
  }
  class Send extends FlowCommand({ signature: 'send' }) {
    mailer = inject(Mailer);
    key = inject(KEY);
    limits = inject(OPTIONS);
    #retries = inject(RETRIES);
    sent = 0;

    promptFlowSteps() {
      return ['first', 'second'];
    }
    first() {
      this.sent = this.#retries + 5;
    }
    async second() {
      await text('Subject');
      return [this.mailer.number, this.key, this.sent];
    }
  }
  const configWith = (key) => ({
    providers: [
      provide(KEY, { useValue: key }),
      provide(RETRIES, { useValue: 0 }),
      provide(OPTIONS, { useValue: { a: 1 } }),
    ],
  });

  const { runId } = await createApp([Send], configWith('old key')).execute('send');
  const restarted = createApp([Send], configWith('new key'));

  expect((await restarted.resume(runId, { subject: 'Hi' })).result).toEqual([2, 'new key', 5]);
  expect((await restarted.record(runId)).context).toEqual({ sent: 5 });
});

test('Awilix supplies services and commands', async () => {
  class Greeter {
    constructor({ greeting }) {
      this.greet = (name) => `${greeting} ${name}`;
    }
  }
  class Greet {
    constructor({ greeter }) {
      this.greeter = greeter;
    }
    handle(io) {
      io.line(this.greeter.greet(io.argument('name')));
    }
  }
  const awilix = createContainer().register({
    greeting: asValue('Hei'),
    greeter: asClass(Greeter).singleton(),
    greet: asClass(Greet),
  });
  const container = { has: (name) => awilix.hasRegistration(name), get: (name) => awilix.resolve(name) };
  class Own {
    greeter = inject(token('greeter'));
  }
  const app = createApp(
    [{ signature: 'greet {name}', service: 'greet' }, command('own', () => inject(Own).greeter.greet('you'))],
    { container },
  );

  expect((await app.execute('greet Ada')).output).toBe('Hei Ada\n');
  expect((await app.execute('own')).result).toBe('Hei you');
});
