import fs from 'node:fs';
import path from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { freePort } from '../../scripts/postgres.js';
import { root } from '../../scripts/project.js';
import { apiClient, createProject } from '../support/project.ts';

test('one command starts two linked platforms, and a customer goes from one to the other without its notes', async () => {
  const names = ['customers.ts', 'hq/cuecard.config.ts', 'shop/cuecard.config.ts'];
  const project = createProject(
    Object.fromEntries(names.map((name) => [name, fs.readFileSync(path.join(root, 'examples/shops', name))])),
  );
  fs.symlinkSync(
    path.join(root, 'node_modules/@photostructure'),
    path.join(project.dir, 'node_modules/@photostructure'),
  );

  const ports = [await freePort(), await freePort()];
  const env = { SHOPS_FOLDER: project.dir, SHOPS_PORTS: ports.join() };
  const shops = (...args) => project.launch(process.execPath, [path.join(root, 'scripts/shops.js'), ...args], { env });
  const both = shops();
  onTestFinished(() => both.kill('SIGTERM'));
  await expect.poll(() => both.printed.stdout + both.printed.stderr, { timeout: 40_000 }).toContain('Add a customer');

  expect((await shops('hq', 'customers:add', 'Acme', 'York', '--notes=Private').finished).code).toBe(0);
  const shop = apiClient(`http://127.0.0.1:${ports[1]}`, project.env.CUECARD_TOKEN);
  await expect
    .poll(async () => (await shop.request('GET', '/pages/customers/list')).body.output[0].rows)
    .toEqual([
      ['Acme', 'York', ''],
      ['Northwind Books', 'Leeds', ''],
    ]);
}, 90_000);
