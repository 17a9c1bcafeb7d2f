// Commands with every kind of wait, for the tests of the API, of agents and of webhooks.
import { expect } from 'vitest';
import { createProject } from '../support/project.ts';
import { clientOf } from './people.ts';

const HEAD = `
  import fs from 'node:fs';
  import { setTimeout as delay } from 'node:timers/promises';
  import { approval, callback, confirm, defineCommand, each, file, FlowCommand, password, search, sleep, startRun, text } from 'cuecard';

  const effect = (name) => fs.appendFileSync('effects', name + '\\n');
  const held = async (name) => { while (fs.existsSync(name)) await delay(10); };`;

export const plainFile = (body, definition = {}) =>
  `${HEAD} export default defineCommand({ history: true, ...${JSON.stringify(definition)}, async handle(io) { ${body} } });`;

const releaseFile = (rollback) => `${HEAD}
  export default class extends FlowCommand({ rollback: ${JSON.stringify(rollback)} }) {
    promptFlowSteps() { return ['stepDeploy', 'stepCheck']; }
    async stepDeploy() { await this.once('deploy', () => effect('deploy')); }
    async undoStepDeploy() {
      await held('hold-undo');
      if (fs.existsSync('stuck')) throw new Error('The host is gone');
      effect('undo');
    }
    async stepCheck() {
      if (fs.existsSync('slow')) await sleep('1h');
      throw new Error('Not healthy');
    }
  }`;

export const RUNBOOKS = {
  'commands/bake.js': plainFile("await sleep({ for: '1h', label: 'Bake' }); return 'baked';"),
  'commands/rest.js': plainFile("await sleep({ for: '1h', label: 'Rest', skippable: true }); return text('Name');"),
  'commands/build.js': plainFile(`
    const build = await callback({ name: 'ci', label: 'CI' });
    fs.writeFileSync('url', build.url ?? '');
    return { message: await build.wait() };`),
  'commands/sign.js': plainFile(`
    const [legal, finance] = await Promise.all([
      approval({ name: 'legal', label: 'Legal?', roles: ['legal'] }),
      approval({ name: 'finance', label: 'Finance?', roles: ['finance'] }),
    ]);
    return [legal.by.name, finance.by.name];`),
  'commands/load.js': plainFile(`
    const keys = ['a', '=1+1', 'b', 'c,"d"', 'e'];
    const report = await each(keys, { name: 'rows', label: 'Rows', onError: 'collect' }, async (key) => {
      await held('hold-' + key);
      if (key.length > 1 && !fs.existsSync('fixed')) throw new Error('Wrong: ' + key);
      effect(key);
    });
    return { done: report.done };`),
  'commands/strict.js': plainFile(`
    await each(['a', 'b'], { name: 'rows' }, (key) => {
      if (key === 'b' && !fs.existsSync('fixed')) throw new Error('Wrong');
      effect(key);
    });`),
  'commands/fleet.js': plainFile(
    `const options = { name: 'hosts', command: 'host', input: (name) => ({ name }), concurrency: 2 };
    return Object.fromEntries((await each(['a', 'b'], options)).results);`,
    { roles: ['ops'] },
  ),
  // No wildcard exposes it, and nobody has its role.
  'commands/host.js': plainFile("return text({ name: 'version', label: 'Version for ' + io.argument('name') });", {
    signature: '{name}',
    hidden: true,
    roles: ['nobody'],
  }),
  'commands/release.js': releaseFile('ask'),
  'commands/auto.js': releaseFile(true),
};

/** The header `x-user` signs in, with the roles in `x-roles`. `web` and `rest` are source, to add to the config. */
export function createRunbooks({ files = {}, web = '', rest = '', env = {} } = {}) {
  const config = `export default {
    name: 'acme',
    web: {
      commands: ['*'],
      authenticate: ({ headers }) => headers.has('x-user') && { id: headers.get('x-user'), roles: headers.get('x-roles').split(' ').filter(Boolean) },
      ${web}
    },
    ${rest}
  };`;

  return createProject({ 'cuecard.config.js': config, ...RUNBOOKS, ...files }, env);
}

export const as = (server, id, ...roles) => clientOf(server, { 'x-user': id, 'x-roles': roles.join(' ') });

/** The record, once it matches. */
export async function reaches(server, { id }, expected) {
  await expect.poll(() => server.record(id)).toMatchObject(expected);

  return server.record(id);
}
