import fs from 'node:fs';
import path from 'node:path';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import * as cuecard from '../../src/index.ts';
import { testCommand } from '../../src/main/entry-points/testing.ts';
import { command, flow } from '../support/app.ts';
import { scratchFolder } from '../support/project.ts';

const { Application, confirm, defineModule, defineSettings, inject, password, provide, text } = cuecard;

class Mailer {
  send() {
    throw new Error('The real mailer was used.');
  }
}

describe('input', () => {
  const greet = command({ signature: 'greet {name} {--yell}', options: { town: { type: 'string', env: 'TOWN' } } });
  const config = { commands: [greet] };

  test.each([
    ['a command line', () => testCommand(greet, '"Ada L" --yell')],
    ['words', () => testCommand(greet, ['Ada L', '--yell'])],
    ['values', () => testCommand(greet, { name: 'Ada L' }).withInput({ yell: true })],
    ['a config', () => testCommand(config, 'greet --yell').withInput({ name: 'Ada L' })],
    ['an application', () => testCommand(new Application(config), 'greet "Ada L" --yell')],
    ['a single-command program', () => testCommand({ command: greet }, '"Ada L" --yell')],
  ])('is given with %s', async (_, prepare) => {
    expect((await prepare().withEnv({ TOWN: 'Oslo' }).run()).result).toEqual({
      name: 'Ada L',
      yell: true,
      town: 'Oslo',
    });
  });

  test('says who runs the command', async () => {
    const prepared = testCommand(command('whoami', (io) => io.user)).withUser({ name: 'ada', roles: ['ops'] });

    expect((await prepared.run()).result).toMatchObject({ id: 'ada', name: 'ada', roles: ['ops'] });
  });

  test('that is of no use is refused with advice', async () => {
    expect(() => testCommand('greet')).toThrow('takes a command, an application, a config or a module');
    expect(() => testCommand(config, { name: 'Ada' })).toThrow('withInput');
    expect(() => testCommand(greet).withLines('Ada')).toThrow('takes a list');
    expect(() => testCommand(greet).withProviders({})).toThrow('what provide() returns');
    await expect((async () => await testCommand(greet))()).rejects.toThrow('End it with .run()');
  });
});

describe('output', () => {
  const report = () =>
    testCommand(
      command('report', (io) => {
        io.info('one');
        io.warn('two words');
        io.newLine();
        io.table(['Name', 'Age'], [{ name: 'Ada', age: 36 }]);
      }),
    );

  test('is checked on both streams, and given apart', async () => {
    const { output, errorOutput } = await report()
      .expectsOutput('one\ntwo words')
      .expectsOutput('')
      .expectsOutput(/Ada/)
      .doesntExpectOutput('two')
      .expectsOutputToContain('words')
      .doesntExpectOutputToContain(/three/)
      .expectsTable(['Name', 'Age'], [['Ada', 36]])
      .run();

    expect([output.slice(0, 5), errorOutput]).toEqual(['one\n\n', 'two words\n']);
  });

  test.each([
    [report().expectsOutput('three'), 'Expected the line "three", but there is none.'],
    [report().expectsOutput('two'), 'use expectsOutputToContain()'],
    [report().expectsOutput('two words').expectsOutput('one'), 'lines are expected in their order'],
    [report().doesntExpectOutput('one'), 'Expected no line "one"'],
    [report().doesntExpectOutput(), 'Expected no output'],
    [report().expectsOutputToContain('three'), 'to contain "three"'],
    [report().doesntExpectOutputToContain('wo w'), 'not to contain "wo w"'],
    [report().expectsTable(['Name', 'Age'], [['Ada', 37]]), /Expected this table:.*37.*Transcript:.*36/s],
    [report().expectsExitCode(3).expectsOutput('three'), /exit code 3, but it is 0.\nExpected the line/],
  ])('fails a test that expects another: %#', async (prepared, message) => {
    await expect(prepared.run()).rejects.toThrow(message);
  });

  test('a failing command fails its test with the error as the cause, unless its exit code is expected', async () => {
    const cause = new Error('No such order.');
    const failing = command('fail', () => Promise.reject(cause));

    await expect(testCommand(failing).run()).rejects.toMatchObject({
      message: 'Expected the exit code 0, but it is 1.\n\nTranscript:\n  No such order.',
      cause,
    });
    expect((await testCommand(failing).expectsExitCode(1).run()).error).toBe(cause);
  });
});

describe('services', () => {
  const settings = defineSettings({ from: 'shop', smtp: { host: 'localhost', port: 25 } });
  const send = command('mail:send', () => inject(Mailer).send(inject(settings)));
  const mail = defineModule({ name: 'mail', settings, providers: [Mailer], commands: [send] });

  test("a module's private service and its settings are replaced", async () => {
    const { result } = await testCommand(mail, 'mail:send')
      .withService(Mailer, { send: (given) => given })
      .withSettings('mail', { smtp: { host: 'test' } })
      .withSettings(mail, { from: 'me' })
      .run();

    expect(result).toEqual({ from: 'me', smtp: { host: 'test', port: 25 } });
  });

  test('a misspelt setting is refused', async () => {
    await expect(testCommand(mail, 'mail:send').withSettings('mail', { form: 'me' }).run()).rejects.toThrow(
      'Did you mean from?',
    );
  });

  test('the real service is not built for a second copy of a replaced class', async () => {
    const prepared = testCommand(mail, 'mail:send').withService(class Mailer {}, {});

    await expect(prepared.run()).rejects.toThrow('The test replaces Mailer, but the command needs another Mailer.');
  });

  test('tests that run at once share no service, lock or database, and leave nothing behind', async () => {
    const folder = scratchFolder();
    vi.stubEnv('TMPDIR', folder);
    vi.stubEnv('CUECARD_DATABASE', path.join(folder, 'own.db'));
    onTestFinished(() => vi.unstubAllEnvs());

    const steps = {
      async stepAsk() {
        this.said = `${await text('Word')} ${inject(Mailer).send()}`;
        this.line(this.said);
      },
    };
    const app = new Application({ commands: [flow({ signature: 'say', isolated: true }, steps)] });
    const words = ['a', 'b', 'c', 'd', 'e'];
    const results = await Promise.all(
      words.map((word) =>
        testCommand(app, 'say')
          .withService(Mailer, { send: () => word })
          .withRestarts()
          .expectsQuestion('Word', word)
          .run(),
      ),
    );

    expect(results.map(({ context }) => context.said)).toEqual(words.map((word) => `${word} ${word}`));
    expect(results[0].stepOutputs).toEqual({ stepAsk: 'a a\n' });
    expect(fs.readdirSync(folder)).toEqual([]);
  });
});

describe('restarts', () => {
  test('repeat an effect outside once(), with new services, and show no output twice', async () => {
    const log = [];
    const refund = command('', async (io) => {
      io.line('Starting');
      inject(Mailer).send('bare');
      await io.once('mail', () => inject(Mailer).send('once'));
      await confirm('First?');
      await confirm('Second?');
    });
    const useFactory = () => ({ send: (entry) => void log.push(entry) });

    const { transcript } = await testCommand(refund)
      .withProviders(provide(Mailer, { useFactory, dispose: () => log.push('disposed') }))
      .withRestarts()
      .withLines(['y', 'n'])
      .run();

    expect(log).toEqual(['bare', 'once', 'disposed', 'bare', 'disposed', 'bare', 'disposed']);
    expect(transcript).toBe('Starting\n(restart)\n? First?\n> y\n(restart)\n? Second?\n> n\n');
  });

  test('show a prompt that a replay would ask again', async () => {
    let entries = 0;
    const drifting = command('drift', async () => {
      await confirm({ name: 'go', label: `Attempt ${++entries}?` });
      await text('Why?');
    });
    const prepared = testCommand(drifting).withRestarts().expectsConfirmation('go', true).expectsQuestion('Why?', 'So');

    await expect(prepared.run()).rejects.toThrow('but the command asked "Attempt 3?"');
  });

  test('reach into called flows, and keep secrets, flags and supplied answers', async () => {
    const inner = flow('inner', { stepAsk: async () => ({ length: (await password('Key')).length }) });
    const outer = command('outer', async (io) => ({ ...(await io.call('inner')).result, town: await text('Town') }));

    const { output, transcript } = await testCommand({ commands: [inner, outer] }, 'outer --json --answer town=Oslo')
      .withRestarts()
      .expectsQuestion('Key', 'hunter2')
      .run();

    expect(JSON.parse(output)).toEqual({ length: 7, town: 'Oslo' });
    expect(transcript).toContain('(restart)');
  });
});
