import { expect, test } from 'vitest';
import { buildCommand, defineTrait, inject, provide, text, token } from '../../src/index.ts';
import { command, createApp, flow } from '../support/app.ts';

const STAGE = token('stage');
const inProduction = { providers: [provide(STAGE, { useValue: 'production' })] };
const confirmed = defineTrait({
  options: { force: { type: 'boolean', description: 'Do not ask' } },
  before: (io) => inject(STAGE) !== 'production' || io.option('force') || io.confirm('Really'),
});

test('a trait brings its option, its service and its prompt to every form of command', async () => {
  const wipe = command({ signature: 'wipe', traits: [confirmed] }, () => 'wiped');
  const built = buildCommand('built')
    .trait(confirmed)
    .handle((io) => io.options());
  const app = createApp([wipe, built], inProduction);

  expect((await app.execute('wipe --help')).output).toMatch(/--force +Do not ask/);
  expect((await app.execute('wipe --force')).result).toBe('wiped');
  expect((await app.execute('wipe --answer really=yes')).result).toBe('wiped');
  expect(await app.execute('wipe -n')).toMatchObject({
    exitCode: 1,
    result: undefined,
    errorOutput: 'wipe was not run.\n',
  });
  expect((await app.execute('built --force')).result).toEqual({ force: true });
});

test('in a flow it asks once, across restarts, and its hooks surround all the steps', async () => {
  const log = [];
  const logging = (name) =>
    defineTrait({
      before: (io) => io.once(name, () => void log.push(`before ${name}`)),
      after: () => log.push(`after ${name}`),
    });
  const steps = { first: () => void log.push('first'), second: () => text('Name') };
  const Deploy = flow({ signature: 'deploy', traits: [logging('a'), logging('b'), confirmed] }, steps);
  const app = createApp([Deploy], inProduction);

  const { runId } = await app.execute('deploy');
  expect((await app.resume(runId, { really: true })).errorOutput).toContain('--answer name=');
  expect((await app.resume(runId, { name: 'Ada' })).result).toBe('Ada');
  expect(log).toEqual(['before a', 'before b', 'first', 'after b', 'after a']);
});

test('a confirmation is not skipped when a deploy puts another step first', async () => {
  const definition = { signature: 'deploy', traits: [confirmed] };
  const { runId } = await createApp([flow(definition, { wipe: () => 'wiped' })], inProduction).execute('deploy');
  const deployed = createApp([flow(definition, { check() {}, wipe: () => 'wiped' })], inProduction);

  expect((await deployed.resume(runId)).errorOutput).toContain('--answer really=');
});

test('an exit code from a hook stops the command, and a failed command has no after', async () => {
  const log = [];
  const after = defineTrait({ after: () => log.push('after') });
  const stopped = command({ signature: 'stopped', traits: [after, defineTrait({ before: () => 3 })] }, () =>
    log.push('ran'),
  );
  const app = createApp([
    stopped,
    command({ signature: 'failed', traits: [after] }, () => 4),
    command({ signature: 'typo', traits: [{ befor() {} }] }),
  ]);

  expect((await app.execute('stopped')).exitCode).toBe(3);
  expect((await app.execute('failed')).exitCode).toBe(4);
  expect((await app.execute('typo')).errorOutput).toContain('Did you mean before?');
  expect(log).toEqual([]);
});
