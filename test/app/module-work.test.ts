import { expect, test } from 'vitest';
import { injectClock } from '../support/clock.ts';
import { createProject } from '../support/project.ts';

const CONFIG = `
  import fs from 'node:fs';
  import { once } from 'node:events';

  const note = (text) => fs.appendFileSync('work.log', text + ' ');
  async function work({ signal }) {
    const isFirst = !fs.existsSync('work.log');
    note('start');
    if (isFirst) throw new Error('Not yet.');
    await once(signal, 'abort');
    note('stop');
  }
  export default { web: {}, modules: [{ name: 'mail', work }] };`;

test("a module's work starts again after a failure, ends with its server, and is left to workers by --no-work", async () => {
  const project = createProject({ 'cuecard.config.js': CONFIG });
  await project.run(['list']);
  await (await project.serve(0, ['--no-work'])).kill('SIGTERM');
  expect(project.read('work.log')).toBe('');

  const clock = injectClock();
  const server = await project.serve(0, [], clock.options);
  clock.skipTimer(5000);
  await expect.poll(() => project.read('work.log')).toBe('start start ');
  expect(server.printed.stderr).toContain('The work of the module mail failed, and starts again: Not yet.');

  await server.kill('SIGTERM');
  expect(project.read('work.log')).toBe('start start stop ');
});

test.each(["path: '/api/runs', public: true", "path: '/:any', public: true"])(
  'an absolute route with %s is refused',
  async (rest) => {
    const route = `{ method: 'POST', absolute: true, handle() {}, ${rest} }`;
    const project = createProject({
      'cuecard.config.js': `export default { modules: [{ name: 'mail', routes: [${route}] }] };`,
    });

    expect((await project.run(['list'])).stderr).toContain('must begin with a name other than api');
  },
);
