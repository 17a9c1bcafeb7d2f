// The whole way of a new project: from a clone of Cuecard to a bundle that is all that is left.
import fs from 'node:fs';
import path from 'node:path';
import { expect, test } from 'vitest';
import { root } from '../../scripts/project.js';
import { drive, scratchFolder } from '../support/project.ts';
import { openProgram } from '../support/pty.ts';
import { INSTALL_TIME, run } from './installing.ts';

const FILES = {
  'commands/invoice.ts': `
    import { FlowCommand, inject, text } from 'cuecard';
    import { BillingService } from '../modules/billing/service.js';

    export default class Invoice extends FlowCommand({ signature: 'invoice' }) {
      billing = inject(BillingService);
      customer = '';
      promptFlowSteps() { return ['stepCustomer', 'stepSend'] as const; }
      async stepCustomer() { this.customer = await text('Customer'); }
      stepSend() { this.line(this.customer + ': ' + this.billing.status()); }
    }`,
  'test/invoice.test.ts': `
    import { test } from 'node:test';
    import { testCommand } from 'cuecard/testing';
    import config from '../cuecard.config.js';
    import { BillingService } from '../modules/billing/service.js';

    test('invoice asks the service', async () => {
      await testCommand(config, 'invoice')
        .withService(BillingService, { status: () => 'paid' })
        .expectsQuestion('Customer', 'Ada')
        .expectsOutput('Ada: paid')
        .run();
    });`,
  'cuecard.config.ts': `
    import { defineConfig } from 'cuecard';
    import billing from './modules/billing/module.js';

    export default defineConfig({ modules: [billing], web: { commands: ['invoice'] } });`,
};

test('a made application is extended, tested and bundled, and runs alone', { timeout: INSTALL_TIME }, async () => {
  const outside = scratchFolder();
  const dir = path.join(outside, 'shop');
  const state = { XDG_STATE_HOME: scratchFolder() };
  const npm = async (...words) => (await run('npm', words, dir, state)).stdout;

  const installing = { ...state, npm_config_prefer_offline: 'true' };
  await run('npm', ['--prefix', root, 'start', '--', 'make:app', 'shop', '-n'], outside, installing);
  expect(await npm('start', '--', 'hello', '-n', '--answer', 'name=Ada')).toContain('Hello Ada\n');

  await npm('start', '--', 'make:module', 'billing');
  for (const [name, content] of Object.entries(FILES)) fs.writeFileSync(path.join(dir, name), content);
  await npm('run', 'typecheck');
  expect(await npm('test')).toMatch(/hello greets by name.*invoice asks the service.*pass 2/s);
  expect(await npm('run', 'build')).toContain('Bundled shop 0.1.0 as dist/shop.js');

  for (const name of fs.readdirSync(dir).filter((each) => each !== 'dist'))
    fs.rmSync(path.join(dir, name), { recursive: true });
  const env = { PATH: process.env.PATH, HOME: scratchFolder(), CUECARD_TOKEN: 'a-token-that-serves-this-test' };
  const bundle = path.join(dir, 'dist/shop.js');

  const terminal = openProgram({ dir, env }, bundle, ['invoice']);
  await terminal.shows('Customer');
  terminal.type('Ada\r');
  expect(await terminal.exitCode()).toBe(0);
  expect(terminal.screen()).toContain('Ada: The billing module is ready.');

  const server = await drive(dir, env, bundle).serve();
  const record = await server.answer(await server.begin('invoice'), 'Grace');
  expect(record.stepOutputs.stepSend).toBe('Grace: The billing module is ready.\n');
  expect(record.context).toEqual({ customer: 'Grace' });
  expect((await server.request('GET', '/runs')).body.runs.map(({ origin }) => origin)).toEqual(['web', 'terminal']);
  expect(await (await fetch(`${server.url}/assets/app.js`)).text()).toBe(
    fs.readFileSync(path.join(root, 'dist/ui/app.js'), 'utf8'),
  );
});
