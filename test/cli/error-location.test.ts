import { describe, expect, test } from 'vitest';
import { createProject, whenSuiteIsDone } from '../support/project.ts';
import { bundled } from '../toolchain/support.ts';

/** The body is on line 4. */
const commandOf = (body) => `import { CommandError, CuecardError, defineCommand } from 'cuecard';
  import { fails } from 'dep';
  export default defineCommand({ async handle(io) {
    ${body}
  } });`;

const FILES = {
  'commands/typed.ts': commandOf("throw new Error('x' as string);"),
  'commands/plain.js': commandOf("throw new Error('x');"),
  'commands/effect.ts': commandOf("await io.once('send', async () => { await 1; throw new RangeError('x'); });"),
  'commands/calling.js': commandOf("await io.call('typed');"),
  'commands/library.js': commandOf('fails();'),
  'commands/quoting.js': commandOf("throw new Error('x\\n    at other (/elsewhere/a.js:1:1)');"),
  'commands/helped.js': `import { help } from '../lib (old)/help.js'; ${commandOf('help();')}`,
  'commands/failing.ts': commandOf("throw new CuecardError('command_failed', 'x');"),
  'commands/exiting.ts': commandOf("throw new CommandError('x');"),
  'commands/text.js': commandOf("throw 'x';"),
  'lib (old)/help.js': "\nexport const help = () => [1].map(() => { throw new Error('x'); });",
  'node_modules/dep/package.json': '{ "name": "dep", "version": "1.0.0" }',
  'node_modules/dep/index.js': "exports.fails = () => { throw new Error('x'); };",
};

describe.each(['installed', 'bundled'])('%s', (form) => {
  const whenDone = whenSuiteIsDone();
  let made: Promise<{ run(words: string[]): Promise<{ code: number; stderr: string }> }> | undefined;
  const run = async (...words) => {
    const make = async (project) => (form === 'bundled' ? bundled(project, whenDone) : project);
    made ??= make(createProject(FILES, {}, whenDone));

    return (await made).run(words);
  };

  test.each([
    ['typed', 'commands/typed.ts:4'],
    ['plain', 'commands/plain.js:4'],
    ['effect', 'commands/effect.ts:4'],
    ['calling', 'commands/typed.ts:4'],
    ['library', 'commands/library.js:4'],
    ['quoting', 'commands/quoting.js:4'],
    ['helped', 'lib (old)/help.js:2'],
  ])('what %s throws is placed at %s', async (name, place) => {
    const { code, stderr } = await run(name);

    expect(code).toBe(1);
    expect(stderr).toContain(`\nIt happened in ${place}. Add -v for the whole trace.\n`);
  });

  test.each([['failing'], ['exiting'], ['text'], ['typed', '-q']])(
    '%s %s prints the message alone',
    async (...words) => {
      expect(await run(...words)).toEqual({ code: 1, stdout: '', stderr: 'x\n' });
    },
  );

  test('--json has no place', async () => {
    expect(JSON.parse((await run('typed', '--json')).stderr)).toEqual({
      error: { code: 'command_failed', message: 'x' },
      exitCode: 1,
    });
  });
});
