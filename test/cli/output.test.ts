import { describe, expect, test } from 'vitest';
import { CommandError, CommandSuccess, CommandWarning, styled } from '../../src/index.ts';
import { attendant, command, createApp } from '../support/app.ts';
import { createProject } from '../support/project.ts';

test.each([
  ['-q', 'quiet\n', 'error\n', false],
  ['', 'quiet\nnormal\n', 'warning\nerror\n', false],
  ['-v', 'quiet\nnormal\nverbose\n', 'warning\nerror\n', true],
  ['-vv', 'quiet\nnormal\nverbose\nvery-verbose\n', 'warning\nerror\n', true],
  ['-vvv', 'quiet\nnormal\nverbose\nvery-verbose\ndebug\n', 'warning\nerror\n', true],
])('verbosity %j', async (flag, output, errorOutput, result) => {
  const talk = command('talk', (io) => {
    for (const level of ['quiet', 'normal', 'verbose', 'very-verbose', 'debug']) io.line(level, level);
    io.warn('warning');
    io.error('error');
    return io.isVerbose();
  });

  expect(await createApp([talk]).execute(`talk ${flag}`)).toEqual({ exitCode: 0, output, errorOutput, result });
});

test('only the styled tag reads markup, and not in its values', async () => {
  const frontEnd = attendant();
  const paint = command('paint', (io) => {
    io.write('<info>plain</info>');
    io.write(styled`<question>${'<error>x'}</question><fg=#f80;bg=blue;options=bold>y</><fire>z</fire><unknown>`);
  });

  await createApp([paint], { styles: { fire: { fg: 'red' } } }).execute('paint', { frontEnd });

  expect(frontEnd.events.flatMap(({ spans }) => spans)).toEqual([
    { text: '<info>plain</info>' },
    { text: '<error>x', tone: 'question' },
    { text: 'y', fg: '#f80', bg: 'blue', options: ['bold'] },
    { text: 'z', fg: 'red' },
    { text: '<unknown>' },
  ]);
});

describe('--json', () => {
  test('leaves only the result on stdout, whatever the command prints', async () => {
    const project = createProject({
      'commands/report.js': `
        import { defineCommand } from 'cuecard';

        export default defineCommand({
          handle(io) {
            io.line('one');
            console.log('two');
            return { at: new Date(0), big: 1n, tags: new Set(['a']) };
          },
        });`,
    });

    const { stdout, stderr } = await project.run(['report', '--json']);

    expect(JSON.parse(stdout)).toEqual({ at: '1970-01-01T00:00:00.000Z', big: '1', tags: ['a'] });
    expect(stderr).toBe('one\ntwo\n');
  });

  test.each([
    ['fail', 1, { code: 'command_failed', message: 'No' }],
    ['fail extra', 2, { code: 'input_invalid', message: expect.any(String) }],
    ['nothing', 2, { code: 'command_not_found', message: expect.any(String) }],
  ])('prints the error of %j as JSON', async (line, exitCode, error) => {
    const executed = await createApp([command('fail', () => Promise.reject(new Error('No')))]).execute(
      `${line} --json`,
    );

    expect(executed).toMatchObject({ exitCode, output: '' });
    expect(JSON.parse(executed.errorOutput)).toEqual({ error, exitCode });
  });
});

describe('an error', () => {
  class Declined extends Error {}
  const throwing = (error, config) => createApp([command('fail', () => Promise.reject(error))], config);

  test('is one message, and -v adds the stack and the causes', async () => {
    const app = throwing(new Error('Cannot save', { cause: new Error('Disk full') }));

    expect(await app.execute('fail')).toMatchObject({ exitCode: 1, errorOutput: 'Cannot save\n' });
    expect((await app.execute('fail -v')).errorOutput).toMatch(
      /^Cannot save\nError: Cannot save\n +at .*output\.test\.ts[\s\S]*Disk full/,
    );
  });

  test.each([
    [new CommandError('Bad', { exitCode: 9 }), { exitCode: 9, errorOutput: 'Bad\n' }],
    [new CommandError('Bad', { exitCode: 256 }), { exitCode: 1 }],
    [new CommandWarning('Odd'), { exitCode: 0, errorOutput: 'Odd\n' }],
    [new CommandSuccess('Fine'), { exitCode: 0, output: 'Fine\n' }],
    [new Declined('No funds'), { exitCode: 4, errorOutput: 'Declined: No funds\n' }],
    ['a string', { exitCode: 1, errorOutput: 'a string\n' }],
  ])('%s ends the command in its own way', async (error, expected) => {
    const mapError = (thrown) =>
      thrown instanceof Declined ? new CommandWarning(`Declined: ${thrown.message}`, { exitCode: 4 }) : undefined;

    expect(await throwing(error, { mapError }).execute('fail')).toMatchObject(expected);
  });

  test('is thrown on with catchErrors: false, unless it is an expected one', async () => {
    const error = new Declined();

    await expect(throwing(error, { catchErrors: false }).execute('fail')).rejects.toBe(error);
    expect((await throwing(new CommandError('Bad'), { catchErrors: false }).execute('fail')).exitCode).toBe(1);
    expect((await throwing(error, { catchErrors: false }).execute('fail --typo')).exitCode).toBe(2);
  });
});
