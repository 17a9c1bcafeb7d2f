import fs from 'node:fs';
import path from 'node:path';
import { expect, test } from 'vitest';
import { root } from '../../scripts/project.js';
import { createPlatform, describeWithDatabases, insertUsers, usersOf } from '../sync/platforms.ts';
import { bundled } from './support.ts';

describeWithDatabases('a bundle that syncs', ({ open }) => {
  test.each([
    ['postgres', 'pg'],
    ['mariadb', 'mysql2'],
  ])('has the driver for %s if the application depends on it', async (kind, driver) => {
    const files = { 'package.json': JSON.stringify({ name: 'acme', type: 'module', dependencies: { [driver]: '*' } }) };
    const hq = await createPlatform('hq', { sync: "send: ['users']", database: await open(kind), files });
    const shop = await (await createPlatform('shop', { sync: "receive: ['users']" })).serve();
    fs.symlinkSync(path.join(root, 'node_modules', driver), path.join(hq.dir, 'node_modules', driver));
    const bundle = await bundled(hq);

    const { secret } = await shop.json('sync:platforms:add', 'hq', hq.url);
    await bundle.run(['sync:platforms:add', 'shop', shop.url, `--secret=${secret}`]);
    expect(await bundle.run(['sync:add', 'users', 'shop'])).toMatchObject({ code: 0 });
    await bundle.serve();
    await hq.sql(insertUsers('a'));
    await expect.poll(shop.users).toEqual(usersOf('a'));
  });
});
