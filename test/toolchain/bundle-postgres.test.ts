import fs from 'node:fs';
import path from 'node:path';
import { expect, test } from 'vitest';
import { root } from '../../scripts/project.js';
import { describeOnPostgres } from '../support/databases.ts';
import { createProject } from '../support/project.ts';
import { bundled, FLOW } from './support.ts';

const FILES = { 'commands/ask.js': FLOW };
const DRIVERS = { pg: '*', 'graphile-worker': '*' };

describeOnPostgres('a bundle', ({ env }) => {
  test('of an application that depends on the drivers is a server and a worker on PostgreSQL', async () => {
    const manifest = JSON.stringify({ name: 'acme', type: 'module', dependencies: DRIVERS });
    const project = createProject({ ...FILES, 'package.json': manifest }, env());
    for (const name of Object.keys(DRIVERS))
      fs.symlinkSync(path.join(root, 'node_modules', name), path.join(project.dir, 'node_modules', name));
    const bundle = await bundled(project);

    const [server] = await Promise.all([bundle.serve(0, ['--no-work']), bundle.work()]);
    expect((await server.answer(await server.begin('ask'), 'Ada')).stepOutputs.stepGreet).toBe('Hello Ada\n');
  });

  test('of any other says what to install', async () => {
    const bundle = await bundled(createProject(FILES, env()));

    expect(await bundle.run(['ask'])).toMatchObject({
      code: 1,
      stderr: expect.stringContaining('npm install pg graphile-worker'),
    });
  });
});
